import type { Message } from '../message.js';
import { ID, type MapiMessage, named, numberOf, type Properties, textOf } from './properties.js';

/** A label, and the properties that may give its value, of which the first that is there counts. */
type Field = [label: string, ...ids: number[]];

const RECIPIENT_TYPE = 0x0c15;
const RECIPIENTS: [label: string, type: number, summary: number][] = [
  ['To', 1, 0x0e04],
  ['Cc', 2, 0x0e03],
  ['Bcc', 3, 0x0e02],
];
/** Name, Internet address, and the address in whatever system the mail came from. */
const AUTHOR = [0x0042, 0x5d02, 0x0065];
const SENDER = [0x0c1a, 0x5d01, 0x0c1f];
const RECIPIENT = [0x3001, 0x39fe, 0x3003];
const [MESSAGE_CLASS, IMPORTANCE, HIGH] = [0x001a, 0x0017, 2];

const COMMON: Field[] = [
  ['Reply-To', 0x0050],
  ['Date', 0x0039, 0x0e06],
  ['Subject', ID.subject, 0x0e1d],
];
// biome-ignore format: a table is easier to read with few lines
const BY_CLASS: [RegExp, kind: string, Field[]][] = [
  [/^IPM\.(Appointment|Schedule\.Meeting)/i, 'appointment', [
    ['Start', named(0x820d), 0x0060], ['End', named(0x820e), 0x0061], ['Time zone', named(0x8234)],
    ['Location', named(0x8208)], ['Repeats', named(0x8232)], ['Attendees', named(0x8238)],
  ]],
  [/^IPM\.Contact/i, 'contact', [
    ['Name', 0x3001], ['Nickname', 0x3a4f], ['Job title', 0x3a17], ['Department', 0x3a18], ['Company', 0x3a16], ['Office', 0x3a19],
    ['Email', named(0x8084), named(0x8083)], ['Email 2', named(0x8094), named(0x8093)], ['Email 3', named(0x80a4), named(0x80a3)],
    ['Work phone', 0x3a08], ['Work phone 2', 0x3a1b], ['Company phone', 0x3a57], ['Mobile', 0x3a1c], ['Home phone', 0x3a09],
    ['Other phone', 0x3a1f], ['Fax', 0x3a24, 0x3a23, 0x3a25], ['Work address', named(0x801b), 0x3a15], ['Home address', named(0x801a)],
    ['Other address', named(0x801c)], ['Web page', 0x3a51, named(0x802b), 0x3a50], ['Birthday', 0x3a42], ['Anniversary', 0x3a41],
    ['Manager', 0x3a4e], ['Assistant', 0x3a30], ['Partner', 0x3a48],
  ]],
  [/^IPM\.Task/i, 'task', [['Start', named(0x8104)], ['Due', named(0x8105)], ['Completed', named(0x810f)], ['Owner', named(0x811f)]]],
];

/** What Outlook shows above an item's body. */
export function fieldsOf({ properties, recipients }: MapiMessage, codePage: number): Message['fields'] {
  const text = (id: number): string => textOf(properties, id, codePage);
  const person = (source: Properties, ids: number[]): string => {
    const [name = '', ...addresses] = ids.map((id) => textOf(source, id, codePage));
    const address = addresses.find((each) => each.includes('@'));
    return address && name && name !== address ? `${name} <${address}>` : (address ?? name);
  };
  const [author, sender] = [person(properties, AUTHOR), person(properties, SENDER)];
  const messageClass = text(MESSAGE_CLASS);
  const [, kind, own = []] = BY_CLASS.find(([pattern]) => pattern.test(messageClass)) ?? [];
  const isMail = /^(IPM\.Note|IPM$|$)/i.test(messageClass);
  const valuesOf = ([label, ...ids]: Field): [string, string] => [label, ids.map(text).find(Boolean) ?? ''];
  return [
    // The class tells a request from an acceptance or a cancellation.
    ['Outlook item', isMail ? '' : kind ? `${kind} (${messageClass})` : messageClass],
    ['From', author || sender],
    ['Sender', author && !author.startsWith(sender) && !sender.startsWith(author) ? sender : ''],
    ...RECIPIENTS.map(([label, type, summary]): [string, string] => {
      const listed = recipients.filter((each) => ((numberOf(each, RECIPIENT_TYPE) ?? 1) & 0xf) === type);
      return [label, listed.map((each) => person(each, RECIPIENT)).join(', ') || text(summary)];
    }),
    ...COMMON.map(valuesOf),
    ['Importance', numberOf(properties, IMPORTANCE) === HIGH ? 'high' : ''],
    ...own.map(valuesOf),
  ];
}
