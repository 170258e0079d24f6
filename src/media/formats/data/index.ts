import type { Format } from '../format.js';
import { planContainer } from '../part-plan.js';

export const dataFormat: Format = {
  types: {},
  detectors: [],
  plan: (_file, _capacity, context) => planContainer(context),
  examples: {},
};
