import { byId, onClick, onSubmit } from './dom.js';

const STORED_AS = 'modalgate.key';
const dialog = byId('key-dialog', HTMLDialogElement);
const input = byId('key', HTMLInputElement);
const opener = byId('change-key', HTMLButtonElement);
let asking: Promise<boolean> | undefined;

/** It lasts as long as the tab. */
export function clientKey(): string | null {
  return sessionStorage.getItem(STORED_AS);
}

/** Whether a key was given. Calls that are refused together share one prompt. */
export function askForKey(wasRefused: boolean): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    opener.hidden = false;
    byId('key-refused', HTMLElement).hidden = !wasRefused;
    dialog.returnValue = '';
    dialog.onclose = (): void => {
      asking = undefined;
      input.value = '';
      resolve(dialog.returnValue === 'given');
    };
    dialog.showModal();
  });
  return asking;
}

export function startKeyPrompt(): void {
  opener.hidden = clientKey() === null;
  onSubmit('key-form', () => {
    sessionStorage.setItem(STORED_AS, input.value.trim());
    dialog.close('given');
  });
  // Another key may be another tenant's, so nothing on the page is kept.
  onClick('change-key', async () => (await askForKey(false)) && location.reload());
  onClick('forget-key', () => {
    sessionStorage.removeItem(STORED_AS);
    location.reload();
  });
}
