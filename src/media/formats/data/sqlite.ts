import initSqlJs, { type Database, type SqlJsStatic, type SqlValue, type Statement } from 'sql.js';
import type { Step } from '../../../core/media.js';
import type { Converted } from '../../run/piece.js';
import { corrupt } from '../reader.js';
import { shorten } from '../text/table/column-stats.js';
import { type Cell, counted, Table } from './table.js';
import { blobLabel, type DataRecipe, describeTables, MAX_CELLS } from './tables.js';

const [JOURNAL_MODE_AT, ENCODING_AT] = [18, 59];
const [ROLLBACK, WRITE_AHEAD] = [1, 2];
const ENCODINGS = ['utf-8', 'utf-8', 'utf-16le', 'utf-16be'];
const MAX_TABLES = 500;
/** In characters for each token of room: half of it. */
const SCHEMA_SHARE = 2;
/** In `table_xinfo`, a column that is worked out on each read. */
const COMPUTED = 2;

let library: Promise<SqlJsStatic> | undefined;

/** What is not read from the file: for each, a note to the model and a step. */
type Remark = [action: 'omit' | 'note', text: string];

/**
 * Runs in a converter process. Only stored rows are read: a view, a trigger, a computed column or a virtual table is
 * code from the file, so it is shown and never run.
 */
export async function readSqlite(input: Buffer, recipe: DataRecipe): Promise<Converted> {
  const remarks: Remark[] = [];
  if (input[JOURNAL_MODE_AT] === WRITE_AHEAD) {
    // SQLite would look for the log, which is a file of its own.
    input.fill(ROLLBACK, JOURNAL_MODE_AT, JOURNAL_MODE_AT + 2);
    remarks.push([
      'note',
      'The database keeps a write-ahead log, and any changes still in its -wal file are not included',
    ]);
  }
  library ??= initSqlJs();
  const database = new (await library).Database(input);
  try {
    const { schema, names } = readSchema(database, recipe, remarks);
    const decoder = new TextDecoder(ENCODINGS[input[ENCODING_AT] ?? 0]);
    const tables: Table[] = [];
    let cellsLeft = MAX_CELLS;
    for (const [index, name] of names.entries()) {
      const table = openTable(database, name, recipe, remarks);
      if (!table) continue;
      readRows(database, name, table, cellsLeft / (names.length - index), (text) => decoder.decode(text));
      cellsLeft -= table.rowsRead * table.columns.length;
      tables.push(table);
    }
    const distinct = [...new Map(remarks.map(([action, text]) => [text, action]))];
    const steps = distinct.map(([reason, action]): Step => ({ action, reason }));
    const preface = [schema, ...distinct.map(([text]) => `[${text}.]`)].join('\n');
    return describeTables(preface, tables, recipe, steps);
  } finally {
    database.close();
  }
}

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const query = (database: Database, sql: string): SqlValue[][] => database.exec(sql)[0]?.values ?? [];

function readSchema(
  database: Database,
  { maxTokens }: DataRecipe,
  remarks: Remark[],
): { schema: string; names: string[] } {
  let objects: SqlValue[][];
  try {
    database.run('PRAGMA trusted_schema = OFF; PRAGMA query_only = ON; PRAGMA cell_size_check = ON');
    objects = query(
      database,
      "SELECT type, name, sql, rootpage FROM sqlite_master WHERE sql NOT NULL AND name NOT LIKE 'sqlite!_%' ESCAPE '!'",
    );
  } catch {
    throw corrupt('SQLite', 'its schema cannot be read');
  }
  const whole = objects.map(([, , sql]) => `${String(sql).trim()};`).join('\n');
  const schema = shorten(whole, maxTokens * SCHEMA_SHARE);
  if (schema !== whole) remarks.push(['omit', 'The end of the schema is not included']);
  const tables = objects.filter(([type]) => type === 'table');
  const names = tables.filter(([, , , root]) => root).map(([, name]) => String(name));
  if (objects.some(([type]) => type === 'view'))
    remarks.push(['note', 'Views are shown by their definitions, and not run']);
  if (names.length < tables.length) {
    remarks.push([
      'note',
      'Virtual tables are not run. What they store is in the tables whose names start with theirs',
    ]);
  }
  if (names.length > MAX_TABLES) {
    remarks.push(['omit', `The rows of the last ${counted(names.length - MAX_TABLES, 'table')} are not included`]);
  }
  return {
    schema: schema ? `\`\`\`sql\n${schema}\n\`\`\`` : '[The database is empty.]',
    names: names.slice(0, MAX_TABLES),
  };
}

function openTable(database: Database, name: string, { maxTokens }: DataRecipe, remarks: Remark[]): Table | undefined {
  try {
    const all = query(database, `PRAGMA table_xinfo(${quoted(name)})`);
    const columns = all.filter((column) => column[6] !== COMPUTED).map((column) => ({ name: String(column[1]) }));
    if (columns.length < all.length) remarks.push(['omit', 'The values of computed columns are not included']);
    const count = query(database, `SELECT count(*) FROM ${quoted(name)} NOT INDEXED`)[0]?.[0];
    return new Table(`Table ${name}`, columns, Number(count), maxTokens);
  } catch {
    remarks.push(['omit', `The rows of table ${quoted(shorten(name, 80))} cannot be read, and are not included`]);
    return undefined;
  }
}

function readRows(
  database: Database,
  name: string,
  table: Table,
  maxCells: number,
  decode: (text: Uint8Array) => string,
): void {
  // Each kind of value comes as another type: text as bytes, since a NUL would end it, and a blob as its length alone.
  const fields = table.columns.map((column) => {
    const field = quoted(column.name);
    return `CASE typeof(${field}) WHEN 'text' THEN CAST(${field} AS BLOB) WHEN 'blob' THEN 'b' || length(${field}) WHEN 'integer' THEN 'i' || ${field} ELSE ${field} END`;
  });
  const cellOf = (value: SqlValue): Cell => {
    if (typeof value === 'string') return value[0] === 'b' ? blobLabel(Number(value.slice(1))) : value.slice(1);
    if (value instanceof Uint8Array) return decode(value).replaceAll('\0', '␀');
    return value === null ? null : String(value);
  };
  let statement: Statement | undefined;
  try {
    const limit = Math.ceil(Math.max(maxCells, 1) / fields.length);
    statement = database.prepare(`SELECT ${fields.join(', ')} FROM ${quoted(name)} NOT INDEXED LIMIT ${limit}`);
    while (statement.step()) table.add(statement.get().map(cellOf));
  } catch {
    table.isDamaged = true;
  } finally {
    statement?.free();
  }
}
