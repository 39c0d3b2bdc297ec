export { expose } from './expose.js';
