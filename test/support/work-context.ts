import { UNCOUNTED } from '../../src/core/memory-lease.js';

export const workContext = ({ tenant = 'a', signal = new AbortController().signal, memory = UNCOUNTED } = {}) => ({
  tenant,
  signal,
  memory,
});
