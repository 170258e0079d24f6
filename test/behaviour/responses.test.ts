import { responsesDoor } from './responses-door.js';
import { behaviourSuite } from './suite.js';

behaviourSuite(responsesDoor);
