import { unsupported } from '../../capacity/mismatch.js';
import type { PlanContext } from '../../capacity/plan-context.js';
import type { ChildTask } from '../../run/child-task.js';
import { type Conversion, type Converter, childConverter, conversion } from '../../run/converter.js';
import type { Facts } from '../facts.js';
import { forbidden, type PartPlan } from '../part-plan.js';
import type { readParquet } from './parquet.js';
import type { readSqlite } from './sqlite.js';
import type { DataRecipe } from './tables.js';

export const [PARQUET, SQLITE] = ['application/vnd.apache.parquet', 'application/vnd.sqlite3'];
/** Figures take about twice the tokens that are estimated, so a file may in truth fill twice this. */
const CONTEXT_SHARE = 0.3;
const PRODUCES = 'schema, statistics and rows';

const READ_PARQUET: ChildTask<typeof readParquet> = {
  name: 'readParquet',
  module: new URL('./parquet.js', import.meta.url),
  readsByRanges: true,
};

const PARQUET_TO_TEXT: Converter<DataRecipe> = {
  name: READ_PARQUET.name,
  produces: PRODUCES,
  run: (input, recipe, { pool }, context) => pool.run(READ_PARQUET, input, recipe, context),
};

const SQLITE_TO_TEXT = childConverter<typeof readSqlite>({
  name: 'readSqlite',
  module: new URL('./sqlite.js', import.meta.url),
  produces: PRODUCES,
});

export function tablesOf({ mime }: Facts, maxTokens: number): Conversion {
  return conversion(mime === PARQUET ? PARQUET_TO_TEXT : SQLITE_TO_TEXT, { maxTokens: Math.floor(maxTokens) });
}

export function planData(facts: Facts, context: PlanContext): PartPlan {
  const mismatch = unsupported('no model reads it as it is');
  if (context.policy.convert !== 'auto') return forbidden(mismatch, context);
  const tasks = [tablesOf(facts, context.profile.contextTokens * CONTEXT_SHARE)];
  return { tasks, why: mismatch.reason, changesKind: true };
}
