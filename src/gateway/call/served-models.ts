import { Cancellation } from '../../core/cancellation.js';
import { isObject, parseObject } from '../../core/json.js';
import { MB } from '../../core/units.js';
import { resourceUrl } from '../../providers/resource-url.js';
import type { ListedModel, ModelDirectory } from '../routing/models.js';
import type { Account } from '../routing/target.js';
import type { Transport } from './transport.js';

const FRESH_MS = 60_000;
const RETRY_MS = 5000;
/** How long callers wait for a server's first list. Later lists are fetched behind the one that is served. */
const FIRST_WAIT_MS = 2000;
const FETCH_MS = 10_000;
const MAX_LIST_BYTES = 4 * MB;
const MAX_MODELS = 2000;

interface ServerList {
  models: ListedModel[];
  staleAt: number;
  ready?: Promise<unknown>;
}

/** The models that the configured compatible servers say they have. The catalog cannot know them. */
export class ServedModels {
  private readonly lists = new Map<Account, ServerList>();

  constructor(
    private readonly directory: ModelDirectory,
    private readonly transport: Transport,
  ) {}

  async list(): Promise<ListedModel[]> {
    return (await Promise.all(this.directory.configured().map((account) => this.at(account)))).flat();
  }

  /** A server that cannot be asked keeps the list that it last gave. */
  async at(account: Account): Promise<ListedModel[]> {
    if (account.settings.type !== 'openai-compatible' || !account.isConfigured || account.callerKey) return [];
    const list = this.lists.get(account) ?? { models: [], staleAt: 0 };
    this.lists.set(account, list);
    if (list.staleAt <= Date.now()) {
      const refreshed = this.refresh(account, list);
      list.ready ??= new Promise((resolve) => {
        const timer = setTimeout(resolve, FIRST_WAIT_MS);
        void refreshed.then(resolve).then(() => clearTimeout(timer));
      });
    }
    await list.ready;
    return list.models;
  }

  private async refresh(account: Account, list: ServerList): Promise<void> {
    list.staleAt = Number.POSITIVE_INFINITY;
    const entries = await this.fetch(account).catch(() => undefined);
    if (entries) list.models = entries.slice(0, MAX_MODELS).flatMap((entry) => this.callable(account, entry) ?? []);
    list.staleAt = Date.now() + (entries ? FRESH_MS : RETRY_MS);
  }

  private async fetch(account: Account): Promise<unknown[] | undefined> {
    const deadline = Cancellation.of(AbortSignal.timeout(FETCH_MS));
    const response = await this.transport.ask('GET', account, resourceUrl(account.settings, 'models'), deadline);
    const list = parseObject(await response.text(MAX_LIST_BYTES));
    // Ollama says null when it has no models.
    if (list?.data === null) return [];
    return Array.isArray(list?.data) ? list.data : undefined;
  }

  private callable(account: Account, entry: unknown): ListedModel | undefined {
    if (!isObject(entry) || typeof entry.id !== 'string') return undefined;
    const id = `${account.name}/${entry.id}`;
    // vLLM's name for it, and OpenRouter's.
    const tokens = entry.max_model_len ?? entry.context_length;
    const contextTokens = Number.isSafeInteger(tokens) && Number(tokens) > 0 ? Number(tokens) : undefined;
    try {
      const target = this.directory.target(id);
      return target.profile.task === 'chat' ? { id, targets: [target], contextTokens } : undefined;
    } catch {
      return undefined;
    }
  }
}
