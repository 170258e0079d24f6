import type { Facts } from '../facts.js';
import type { FileTypes } from '../file-types.js';
import type { TextFacts } from '../text/facts.js';

export const EML = 'message/rfc822';
export const EMLX = 'message/x-emlx';
export const MBOX = 'application/mbox';
export const MHTML = 'application/x-mimearchive';
export const MSG = 'application/vnd.ms-outlook';
export const TNEF = 'application/vnd.ms-tnef';

export const MAIL_TYPES: FileTypes = {
  [EML]: ['eml'],
  [EMLX]: ['emlx'],
  [MBOX]: ['mbox', 'mbx'],
  [MHTML]: ['mhtml', 'mht', 'multipart/related'],
  [MSG]: ['msg'],
  [TNEF]: ['tnef', 'application/ms-tnef'],
};

export interface MailFacts extends Facts {
  kind: 'mail';
  /** For a file that is text, and can go as that when it may not be converted. */
  source?: TextFacts;
}
