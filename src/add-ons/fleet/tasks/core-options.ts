// What the fleet knows of the core's task options. The rest of the fleet imports it from here.
export { label, OPTION_NAMES, readId } from '../../../old-core/input/task-options.js';
