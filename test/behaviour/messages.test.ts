import { messagesDoor } from './messages-door.js';
import { behaviourSuite } from './suite.js';

behaviourSuite(messagesDoor);
