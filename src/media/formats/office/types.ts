import type { FileTypes } from '../file-types.js';

export const XLS = 'application/vnd.ms-excel';
/** Excel 2003 XML. */
export const EXCEL_XML = 'application/vnd.ms-spreadsheetml';

export const OFFICE_TYPES: FileTypes = {
  'application/msword': ['doc'],
  [XLS]: ['xls'],
  'application/vnd.ms-powerpoint': ['ppt'],
  'application/vnd.openxmlformats-officedocument.wordprocessingml.document': ['docx'],
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet': ['xlsx'],
  'application/vnd.ms-excel.sheet.binary.macroenabled.12': ['xlsb'],
  // Its files end in .xml, which must go on standing for XML as text.
  [EXCEL_XML]: ['xmlss'],
  'application/vnd.openxmlformats-officedocument.presentationml.presentation': ['pptx'],
  'application/vnd.oasis.opendocument.text': ['odt'],
  'application/vnd.oasis.opendocument.spreadsheet': ['ods'],
  'application/vnd.oasis.opendocument.presentation': ['odp'],
  'application/rtf': ['rtf'],
  'application/epub+zip': ['epub'],
};
