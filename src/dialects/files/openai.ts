import { decodeFileForm, decodeListQuery } from './decode.js';
import type { FilesDialect } from './dialect.js';
import { encodeDeletion, encodeFile, encodeFileList } from './encode.js';

export const openAiFiles: FilesDialect = {
  decodeForm: decodeFileForm,
  encodeFile,
  encodeDeletion,
  list: async (files, tenant, query) => encodeFileList(await files.list(tenant, decodeListQuery(query))),
};
