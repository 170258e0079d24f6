import { isObject, type JsonObject } from '../../core/json.js';
import { Splice } from '../../core/spliced-json.js';

/** What a provider's request asks for that may be billed above the ordinary rates. */
export interface Premiums {
  serviceTiers: string[];
  cachesForAnHour: boolean;
}

/** Anthropic bills `speed: "fast"` as others do a tier. Bedrock writes `serviceTier: { type }`. */
const TIER_FIELDS = ['service_tier', 'serviceTier', 'speed'];

export function premiumsIn(body: JsonObject): Premiums {
  const serviceTiers = [body, body.extra_body, body.additionalModelRequestFields]
    .filter(isObject)
    .flatMap((holder) => TIER_FIELDS.map((field) => holder[field]))
    .map((tier) => (isObject(tier) ? tier.type : tier))
    .filter((tier) => typeof tier === 'string');
  return { serviceTiers, cachesForAnHour: hasHourMark(body) };
}

/** A mark may stand on the request, a tool, or any block, however deep. */
function hasHourMark(body: JsonObject): boolean {
  const unvisited: object[] = [body];
  for (let node = unvisited.pop(); node; node = unvisited.pop()) {
    if ('ttl' in node && node.ttl === '1h') return true;
    for (const child of Object.values(node)) {
      if (typeof child === 'object' && child !== null && !(child instanceof Splice)) unvisited.push(child);
    }
  }
  return false;
}
