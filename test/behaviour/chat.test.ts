import { chatDoor } from './chat-door.js';
import { behaviourSuite } from './suite.js';

behaviourSuite(chatDoor);
