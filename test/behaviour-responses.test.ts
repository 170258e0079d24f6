import { responsesDoor } from './behaviour/responses-door.js';
import { behaviourSuite } from './behaviour/suite.js';

behaviourSuite(responsesDoor);
