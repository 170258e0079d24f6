/** A kind of file that the gateway does not read. */
export interface UnreadKind {
  mime: string;
  /** It reads on from "it is". */
  name: string;
  wayOut: string;
  /** What a binary file of this kind starts with, or has at an offset. */
  signatures?: (string | [offset: number, text: string])[];
  /** The name of a stream in a compound file. */
  streams?: string[];
  /** The name of an entry in a zip. */
  entries?: string[];
  /** For a kind that its bytes do not show. They count only for a file that nothing else has recognised. */
  extensions?: string[];
}

const AS_PDF = 'Export or print it as a PDF.';
const AS_CSV = 'Export its tables as CSV, Parquet or SQLite.';
const AS_SOURCE = 'Send its source code, or the output of a tool such as strings or a disassembler.';
const ITS_FILES = 'Open it, and send the files that matter or a zip of them.';
const AS_PICTURE = 'Export it as a PNG or a PDF.';

type Evidence = Omit<UnreadKind, 'mime' | 'name' | 'wayOut'>;
const kind = (mime: string, name: string, wayOut: string, evidence: Evidence): UnreadKind => ({
  mime,
  name,
  wayOut,
  ...evidence,
});

// biome-ignore format: a table is easier to read with one row to a line
export const UNREAD_KINDS: readonly UnreadKind[] = [
  kind('application/x-msdownload', 'a Windows program or library', AS_SOURCE, { signatures: ['MZ'] }),
  kind('application/x-elf', 'a Linux program, library or core dump', AS_SOURCE, { signatures: ['\x7fELF'] }),
  kind('application/x-mach-binary', 'a macOS program or library', AS_SOURCE, { signatures: ['\xcf\xfa\xed\xfe', '\xce\xfa\xed\xfe', '\xca\xfe\xba\xbe\0\0\0\x02'] }),
  kind('application/java-vm', 'compiled Java', AS_SOURCE, { signatures: ['\xca\xfe\xba\xbe'] }),
  kind('application/wasm', 'a WebAssembly module', AS_SOURCE, { signatures: ['\0asm'] }),
  kind('application/vnd.android.dex', 'compiled Android code', AS_SOURCE, { signatures: ['dex\n0'] }),
  kind('application/x-python-code', 'compiled Python', 'Send the .py file.', { extensions: ['pyc'] }),
  kind('application/x-msi', 'a Windows installer', ITS_FILES, { extensions: ['msi', 'msp'] }),
  kind('application/x-rpm', 'an RPM package', ITS_FILES, { signatures: ['\xed\xab\xee\xdb'] }),
  kind('application/x-unix-archive', 'a Debian package or a static library', ITS_FILES, { signatures: ['!<arch>\n'] }),
  kind('application/vnd.ms-cab-compressed', 'a Windows cabinet', ITS_FILES, { signatures: ['MSCF\0'] }),
  kind('application/x-compressed', 'an archive in a rare format', 'Unpack it, and send its files or a zip of them.', { signatures: ['\x1f\x9d', 'LZIP', '\x04\x22\x4d\x18', 'xar!', 'StuffIt', [2, '-lh5-']], extensions: ['arj', 'ace', 'lzh', 'lzma', 'cpio', 'br'] }),
  kind('application/x-split-archive', 'one part of a split archive', 'Unpack the parts together, and send the files or one zip of them.', { extensions: ['z01', 'z02', '002', '003'] }),
  kind('application/x-iso9660-image', 'a CD or DVD image', ITS_FILES, { signatures: [[32769, 'CD001'], [32769, 'BEA01']] }),
  kind('application/x-disk-image', 'a disk image', ITS_FILES, { signatures: ['QFI\xfb', 'KDMV', 'vhdxfile', 'conectix', 'hsqs', 'MSWIM\0'], extensions: ['dmg', 'img', 'vhd', 'vdi'] }),
  kind('font/sfnt', 'a font', 'Send a picture or a PDF of text that is set in it.', { signatures: ['\0\x01\0\0\0', 'OTTO\0', 'ttcf\0', 'wOFF', 'wOF2'], extensions: ['ttf', 'otf', 'eot', 'pfb'] }),
  kind('application/vnd.ms-outlook-pst', 'an Outlook mailbox (PST or OST)', 'Save the messages as .msg or .eml, or convert it to mbox with readpst.', { signatures: ['!BDN'] }),
  kind('application/onenote', 'a OneNote section or notebook', AS_PDF, { signatures: ['\xe4\x52\x5c\x7b\x8c\xd8\xa7\x4d', '\xa1\x2f\xff\x43\xd9\xef\x76\x4c'] }),
  kind('application/vnd.visio', 'a Visio drawing', AS_PDF, { streams: ['VisioDocument'], entries: ['visio/document.xml'] }),
  kind('application/x-mspublisher', 'a Publisher document', AS_PDF, { streams: ['Quill'] }),
  kind('application/vnd.ms-project', 'a Project plan', 'Export it as an Excel workbook, XML or a PDF.', { extensions: ['mpp'] }),
  kind('application/x-msaccess', 'an Access database', AS_CSV, { signatures: [[4, 'Standard Jet DB'], [4, 'Standard ACE DB']] }),
  kind('application/vnd.ms-htmlhelp', 'a Windows help file (CHM)', 'Unpack it with 7-Zip, and send its pages or a zip of them.', { signatures: ['ITSF\x03'] }),
  kind('application/vnd.ms-works', 'a Works document', 'Open it in LibreOffice, and save it as docx or a PDF.', { extensions: ['wps', 'wks', 'wdb'] }),
  kind('application/x-winword2', 'a Word 1 or 2 document', 'Open it in LibreOffice, and save it as docx or a PDF.', { signatures: ['\xdb\xa5', '\x9b\xa5'] }),
  kind('application/x-powerpoint4', 'a PowerPoint 4 deck', 'Open it in LibreOffice, and save it as pptx or a PDF.', { streams: ['PP40'] }),
  kind('application/vnd.wordperfect', 'a WordPerfect document', 'Open it in LibreOffice, and save it as docx or a PDF.', { signatures: ['\xffWPC'] }),
  kind('application/x-hwp', 'a Hangul document (HWP)', AS_PDF, { streams: ['HwpSummaryInformation'], entries: ['Contents/content.hpf'] }),
  kind('application/oxps', 'an XPS document', 'Print it as a PDF, or convert it with mutool.', { entries: ['FixedDocumentSequence.fdseq', 'FixedDocSeq.fdseq'] }),
  kind('image/vnd.djvu', 'a DjVu document', 'Convert it to a PDF, such as with ddjvu -format=pdf.', { signatures: ['AT&TFORM'] }),
  kind('application/x-mobipocket-ebook', 'a Kindle or Mobipocket book', 'Convert it to EPUB or a PDF, such as with Calibre.', { signatures: [[60, 'BOOKMOBI']], extensions: ['azw', 'azw3', 'kfx'] }),
  kind('application/x-indesign', 'an InDesign document', AS_PDF, { signatures: ['\x06\x06\xed\xf5\xd8\x1d\x46\xe5'] }),
  kind('application/eps', 'a PostScript drawing', AS_PICTURE, { signatures: ['\xc5\xd0\xd3\xc6'] }),
  kind('image/x-xcf', 'a GIMP picture', AS_PICTURE, { signatures: ['gimp xcf '] }),
  kind('image/x-metafile', 'a Windows metafile (EMF or WMF)', AS_PICTURE, { signatures: [[40, ' EMF'], '\xd7\xcd\xc6\x9a'] }),
  kind('application/x-design', 'the file of a design program', AS_PICTURE, { signatures: ['fig-kiwi'], extensions: ['cdr', 'afdesign', 'afphoto'] }),
  kind('image/vnd.dwg', 'a CAD drawing', 'Plot it to a PDF, or export it as DXF, which is text.', { signatures: ['AC10', 'AutoCAD Binary DXF'], extensions: ['dgn', 'dwf', 'rvt'] }),
  kind('model/x-binary', 'a 3D model', 'Send pictures of it, or export it as OBJ or STEP, which are text.', { signatures: ['glTF', 'BLENDER', 'Kaydara FBX'], extensions: ['stl', '3ds', 'skp', 'sldprt', 'sldasm', 'ipt'] }),
  kind('application/x-statistics', 'a data set of SPSS, SAS, Stata, R or MATLAB', AS_CSV, { signatures: ['$FL2', '$FL3', '<stata_dta>', 'MATLAB 5.0', 'RDX2\n', 'RDX3\n'], extensions: ['sas7bdat', 'dta', 'rds'] }),
  kind('application/x-array-data', 'array data (HDF5, NetCDF or NumPy)', AS_CSV, { signatures: ['\x89HDF\r\n', 'CDF\x01', 'CDF\x02', '\x93NUMPY'] }),
  kind('application/x-table-data', 'a table in Arrow, Avro, ORC, DuckDB or dBASE format', AS_CSV, { signatures: ['ARROW1', 'Obj\x01', [8, 'DUCK']], extensions: ['orc', 'dbf'] }),
  kind('application/x-model-data', 'a pickle or the weights of a model', 'Load it, and send what matters as JSON or CSV.', { signatures: ['GGUF'], extensions: ['pkl', 'pickle', 'safetensors', 'onnx'] }),
  kind('application/vnd.tcpdump.pcap', 'a network capture', 'Send the text that tshark -r or tcpdump -r prints for it.', { signatures: ['\xd4\xc3\xb2\xa1', '\xa1\xb2\xc3\xd4', '\x4d\x3c\xb2\xa1', [8, '\x4d\x3c\x2b\x1a']] }),
  kind('application/x-ms-evtx', 'a Windows event log', 'Save it as XML or CSV in Event Viewer.', { signatures: ['ElfFile\0'] }),
  kind('application/x-bplist', 'a binary property list or a Safari web archive', 'Save a page as a PDF. Convert a list with plutil -convert xml1.', { signatures: ['bplist0'] }),
  kind('application/x-ms-shortcut', 'a Windows shortcut', 'Send the file that it points to.', { signatures: ['L\0\0\0\x01\x14\x02\0'] }),
  kind('application/x-encrypted', 'encrypted', 'Decrypt it, and send what it holds.', { signatures: ['Salted__', 'age-encryption.org/', '\x03\xd9\xa2\x9a', '\x76\xe8\x04\x60\xc4\x11\xe3\x86'], extensions: ['gpg', 'pgp', 'p7m', 'rpmsg'] }),
];
