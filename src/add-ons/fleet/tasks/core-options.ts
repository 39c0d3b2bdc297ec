// What the fleet knows of the core's task options. The rest of the fleet imports it from here.
export { label, readId } from '../../../core/input/task-id.js';
export { OPTION_NAMES } from '../../../core/timer/task-settings.js';
