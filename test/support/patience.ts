// `vi.waitFor` has no setting for its defaults, and gives up after one second, which a busy machine can take.
import { vi } from 'vitest';

const { waitFor } = vi;

vi.waitFor = (check, options) =>
  waitFor(check, { timeout: 5000, ...(typeof options === 'number' ? { timeout: options } : options) });
