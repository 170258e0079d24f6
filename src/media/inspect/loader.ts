import { takesType } from '../../catalog/modalities.js';
import type { ModelProfile } from '../../catalog/profile.js';
import { GatewayError } from '../../core/errors.js';
import type { Attachment, MediaPolicy, MediaSource, Step } from '../../core/media.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { kindOfMime } from '../../core/mime.js';
import { Base64Payload, BytesPayload, type Payload } from '../../core/payload.js';
import { formatBytes } from '../../core/units.js';
import type { FileStore } from '../../files/file-store.js';
import type { Facts } from '../formats/facts.js';
import type { Labels } from '../formats/labels.js';
import { canonicalType } from '../formats/lookup.js';
import type { ChildRunner } from '../run/child-task.js';
import type { BucketReader } from '../sources/buckets.js';
import type { Digests } from '../sources/digests.js';
import type { Fetched } from '../sources/fetched.js';
import { type Locator, parseLocator } from '../sources/locator.js';
import type { UrlFetcher } from '../sources/url-fetcher.js';
import { claimedType, STAND_IN_TYPES } from './claimed-type.js';
import { inspect } from './inspect.js';
import type { InspectedFile, LinkFacts } from './inspected-file.js';
import { refuseMislabelled, refusePageForFile } from './mislabelled.js';

export interface Sources {
  urls: UrlFetcher;
  buckets: BucketReader;
  files?: FileStore;
  digests: Digests;
  /** Over all the downloads of one request. */
  maxTotalBytes: number;
}

export interface LoadContext {
  tenant: string;
  signal: AbortSignal;
  policy: MediaPolicy;
  runInChild: ChildRunner;
  memory: MemoryLease;
  /** Remembers the facts of a file whose hash is known, and which is slow to read. */
  remember(payload: Payload, labels: Labels, find: (runInChild: ChildRunner) => Promise<Facts>): Promise<Facts>;
}

type Location = Locator | Extract<MediaSource, { type: 'file' }>;

/** Resolves and inspects the attachments of one request. Each is read once, however many models are tried. */
export class Loader {
  private readonly loaded = new Map<Attachment, Promise<InspectedFile>>();
  private readonly locators = new Map<Attachment, Location>();
  private downloaded = 0;

  constructor(
    private readonly sources: Sources,
    private readonly context: LoadContext,
  ) {}

  /** The checks that need no connection. */
  locate(attachment: Attachment): Location {
    let locator = this.locators.get(attachment);
    if (locator) return locator;
    const { source } = attachment;
    if (source.type === 'file') return source;
    // Base64 that could not be left in the body is decoded whole.
    if (source.type === 'locator' && typeof source.value === 'string')
      this.context.memory.take(Buffer.byteLength(source.value));
    locator = source.type === 'payload' ? { type: 'inline', payload: source.payload } : parseLocator(source.value);
    if (locator.type === 'url') this.sources.urls.check(locator.url);
    if (locator.type === 'bucket') this.sources.buckets.check(locator);
    this.locators.set(attachment, locator);
    return locator;
  }

  /** With a profile, a file that the model can fetch for itself is left unread. */
  async load(attachment: Attachment, profile?: ModelProfile): Promise<InspectedFile> {
    const locator = this.locate(attachment);
    if (locator.type === 'youtube') {
      const hints = { ...attachment.hints, startSeconds: attachment.hints.startSeconds ?? locator.startSeconds };
      const facts: LinkFacts = {
        kind: 'link',
        via: 'youtube',
        uri: locator.url,
        mediaKind: 'video',
        mime: 'video/mp4',
        bytes: 0,
      };
      return { attachment: { ...attachment, hints }, facts, steps: [] };
    }
    const link = profile && !attachment.pages && this.linkFor(attachment, locator, profile);
    if (link) return { attachment, facts: link, steps: [] };

    const loading = this.loaded.get(attachment) ?? this.read(attachment, locator);
    this.loaded.set(attachment, loading);
    return loading;
  }

  /** A file goes by reference when the model fetches from there and its labels name a type that the model takes. */
  private linkFor(attachment: Attachment, locator: Location, profile: ModelProfile): LinkFacts | undefined {
    const { url, bucket } = profile.delivery;
    const link = (via: LinkFacts['via'], uri: string, mime?: string): LinkFacts | undefined => {
      const kinds = via === 'url' ? url.kinds : (bucket?.kinds ?? []);
      if (!mime || !takesType(profile, mime) || !kinds.includes(kindOfMime(mime))) return undefined;
      return { kind: 'link', via, uri, mediaKind: kindOfMime(mime), mime, bytes: 0 };
    };
    if (locator.type === 'bucket' && locator.scheme === bucket?.scheme) {
      return link('bucket', locator.uri, claimedType({ ...attachment, filename: locator.key }));
    }
    if (locator.type !== 'url' || this.context.policy.urls !== 'forward') return undefined;
    if (this.sources.urls.needsGateway(locator.url, this.context.tenant)) return undefined;
    const { protocol, pathname } = new URL(locator.url);
    if (url.httpsOnly && protocol !== 'https:') return undefined;
    const standIn = !url.needsType && attachment.declaredKind ? STAND_IN_TYPES[attachment.declaredKind] : undefined;
    return link(
      'url',
      locator.url,
      claimedType({ ...attachment, filename: pathname }) ?? claimedType(attachment) ?? standIn,
    );
  }

  private async read(attachment: Attachment, locator: Exclude<Location, { type: 'youtube' }>): Promise<InspectedFile> {
    const { tenant, signal, runInChild } = this.context;
    const spend = (bytes: number): void => this.spend(bytes);
    const steps: Step[] = [];
    let cache: InspectedFile['cache'];
    let file: Fetched;
    if (locator.type === 'url') {
      const fetched = await this.sources.urls.fetch(locator.url, { tenant, signal, spend });
      const reason = fetched.stale ? 'the URL no longer works, so the cached copy was used' : 'read from its URL';
      steps.push({ action: 'fetch', reason });
      cache = fetched.cache;
      file = fetched;
    } else if (locator.type === 'bucket') {
      const opened = await this.sources.buckets.open(locator, { signal, spend });
      steps.push({ action: 'fetch', reason: 'read from its bucket' });
      file = { ...opened, payload: new BytesPayload(await opened.payload.bytes()) };
    } else if (locator.type === 'file') {
      const { files } = this.sources;
      if (!files) throw new GatewayError('file_not_found', 'File ids work only on a running gateway.');
      const record = await files.get(tenant, locator.id);
      file = { payload: files.content(tenant, record), declaredType: record.declaredType, filename: record.filename };
    } else {
      file = locator;
      if (file.payload instanceof Base64Payload) this.sources.digests.serve(tenant, file.payload);
    }

    const labels: Labels = {
      declaredKind: attachment.declaredKind,
      declaredType: attachment.declaredType ?? file.declaredType,
      filename: attachment.filename ?? file.filename,
      isDownloaded: locator.type === 'url',
    };
    const find = (runner: ChildRunner): Promise<Facts> => inspect(file.payload, labels, runner);
    const facts = await (locator.type === 'file'
      ? this.context.remember(file.payload, labels, find)
      : find(runInChild));
    if (locator.type === 'url') refusePageForFile(facts, attachment, locator.url);
    refuseMislabelled(facts, labels);
    const declared = canonicalType(labels.declaredType);
    if (declared && declared !== facts.mime && facts.kind !== 'text') {
      steps.push({ action: 'relabel', reason: `labelled ${declared}, but the bytes are ${facts.mime}` });
    }
    return { attachment: { ...attachment, filename: labels.filename }, facts, payload: file.payload, steps, cache };
  }

  /** A file that was deleted while it was being converted must not live on in the results. */
  async forgetIfDeleted({ attachment, payload }: InspectedFile): Promise<void> {
    if (attachment.source.type !== 'file' || !payload) return;
    await this.sources.files?.forgetIfDeleted(this.context.tenant, await payload.sha256());
  }

  private spend(bytes: number): void {
    this.downloaded += bytes;
    if (this.downloaded <= this.sources.maxTotalBytes) {
      this.context.memory.take(bytes);
      return;
    }
    const limit = formatBytes(this.sources.maxTotalBytes);
    throw new GatewayError(
      'media_too_large',
      `The request's URLs add up to more than ${limit}. Send fewer or smaller files.`,
    );
  }
}
