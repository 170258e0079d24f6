import { messagesDoor } from './behaviour/messages-door.js';
import { behaviourSuite } from './behaviour/suite.js';

behaviourSuite(messagesDoor);
