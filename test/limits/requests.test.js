import { requestCases } from './requestCases.js';

requestCases('large', 32);
requestCases('many', 32);
