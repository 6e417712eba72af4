import { requestCases } from './requestCases.js';

requestCases('large', 64);
requestCases('many', 64);
requestCases('large', 256);
requestCases('large', 1024, /is cut to its fields/);
requestCases('many', 256, /^aggregations/);
