import type { Copies } from '../files/copies.js';
import type { MediaPipeline } from '../media/pipeline.js';
import type { RecordStore } from '../storage/expiring/record-store.js';
import type { ServedModels } from './call/served-models.js';
import type { Transport } from './call/transport.js';
import type { KeptResponseSettings } from './conversations/kept-responses.js';
import type { MendMemory } from './mending/mend-memory.js';
import type { ModelDirectory } from './routing/models.js';
import type { Router } from './routing/router.js';

/** What every operation works with. */
export interface GatewayParts {
  models: ModelDirectory;
  servedModels: ServedModels;
  router: Router;
  mends: MendMemory;
  media: MediaPipeline;
  transport: Transport;
  copies?: Copies;
  /** What is remembered of each tenant's responses. */
  responses: RecordStore;
  keptResponses: KeptResponseSettings;
}
