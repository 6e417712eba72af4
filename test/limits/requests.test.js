import { requestCases } from './requestCases.js';

requestCases('large', 64);
requestCases('many', 64);
