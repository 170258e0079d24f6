import { latin1, longCapture, photo } from './sample-pictures.js';

export interface Sample {
  title: string;
  hint: string;
  make(): Promise<File>;
}

/** Made in the page, so that the package carries no media. */
export const SAMPLES: Sample[] = [
  { title: 'Phone photo', hint: '12 megapixels, stored on its side', make: photo },
  { title: 'Long screenshot', hint: 'Too tall to read once it is shrunk', make: longCapture },
  { title: 'PDF report', hint: 'Not every model opens a PDF', make: report },
  { title: 'Old CSV', hint: 'In a Windows code page, not UTF-8', make: table },
  { title: 'Sound clip', hint: 'A chime, which only some models hear', make: chime },
];

async function report(): Promise<File> {
  const page = [
    'BT /F 28 Tf 60 350 Td (Quarterly report) Tj /F 14 Tf 0 -30 Td',
    '(Orders rose in each of the three months, and returns fell by a fifth.) Tj 0 -20 Td',
    '(The chart shows orders for each week of the quarter, across all of our shops.) Tj ET',
    '.25 .42 .85 rg 60 50 m 60 100 l 160 170 220 90 320 160 c 400 220 460 190 535 265 c 535 50 l f',
  ].join('\n');
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 420] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>',
    `<< /Length ${page.length} >>\nstream\n${page}\nendstream`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>',
  ];
  const size = objects.length + 1;
  let body = '%PDF-1.4\n';
  let index = `xref\n0 ${size}\n0000000000 65535 f \n`;
  for (const [at, object] of objects.entries()) {
    index += `${String(body.length).padStart(10, '0')} 00000 n \n`;
    body += `${at + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${size} /Root 1 0 R >>\nstartxref\n${body.length}\n%%EOF\n`;
  return new File([body, index, trailer], 'report.pdf', { type: 'application/pdf' });
}

async function table(): Promise<File> {
  const dishes = ['Crème brûlée', 'Pâté de campagne', 'Soufflé au fromage', 'Éclair au café', 'Gâteau à la crème'];
  const rows = Array.from({ length: 30 }, (_, day) => `${day + 1},${dishes[day % dishes.length]},${(day * 7) % 23}`);
  return new File([latin1(['jour,plat,quantité', ...rows].join('\r\n'))], 'ventes.csv', { type: 'text/csv' });
}

async function chime(): Promise<File> {
  const rate = 16_000;
  const notes = [523, 659, 784, 1047];
  const samples = Int16Array.from({ length: (notes.length * rate) / 2 }, (_, at) => {
    const seconds = (at / rate) % 0.5;
    const pitch = notes[Math.floor((2 * at) / rate)] ?? 0;
    return 9000 * Math.exp(-8 * seconds) * Math.sin(2 * Math.PI * pitch * seconds);
  });
  const bytes = samples.byteLength;
  // PCM, one channel, 16 bits.
  const format = [Uint32Array.of(16), Uint16Array.of(1, 1), Uint32Array.of(rate, rate * 2), Uint16Array.of(2, 16)];
  const parts = ['RIFF', Uint32Array.of(36 + bytes), 'WAVEfmt ', ...format, 'data', Uint32Array.of(bytes), samples];
  return new File(parts, 'chime.wav', { type: 'audio/wav' });
}
