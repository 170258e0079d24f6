import { chatDoor } from './behaviour/chat-door.js';
import { behaviourSuite } from './behaviour/suite.js';

behaviourSuite(chatDoor);
