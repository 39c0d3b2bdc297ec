export { expose } from './server/expose.js';
