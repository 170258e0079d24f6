type Brush = OffscreenCanvasRenderingContext2D;

/** A JPEG segment of EXIF with one entry: orientation 6, "turn me a quarter to the right". */
const EXIF_TURN = '\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0';

export function latin1(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}

/** Twelve megapixels, stored on their side as a phone stores them. */
export async function photo(): Promise<File> {
  const jpeg = await draw(3024, 4032, 'image/jpeg', (brush) => {
    brush.translate(0, 4032);
    brush.rotate(-Math.PI / 2);
    landscape(brush, 4032, 3024);
  });
  return new File([jpeg.slice(0, 2), latin1(EXIF_TURN), jpeg.slice(2)], 'phone-photo.jpg', { type: jpeg.type });
}

function landscape(brush: Brush, width: number, height: number): void {
  const sky = brush.createLinearGradient(0, 0, 0, height * 0.7);
  for (const [index, colour] of ['#35508f', '#d98a8a', '#ffd9a0'].entries()) sky.addColorStop(index / 2, colour);
  brush.fillStyle = sky;
  brush.fillRect(0, 0, width, height);
  brush.fillStyle = '#fff4d6';
  brush.arc(width * 0.68, height * 0.44, height * 0.1, 0, 2 * Math.PI);
  brush.fill();
  for (const [ridge, colour] of ['#9a7396', '#665585', '#3b3d66', '#1f2745'].entries()) {
    brush.beginPath();
    brush.moveTo(0, height);
    for (let x = 0; x <= width; x += 8) {
      const swell = Math.sin(x / 560 + ridge * 2) * 150 + Math.sin(x / 190 + ridge * 5) * 50 + Math.sin(x / 47) * 7;
      brush.lineTo(x, height * (0.55 + ridge * 0.11) + swell);
    }
    brush.lineTo(width, height);
    brush.fillStyle = colour;
    brush.fill();
  }
}

export async function longCapture(): Promise<File> {
  const png = await draw(1200, 7200, 'image/png', (brush) => {
    brush.fillStyle = '#fff';
    brush.fillRect(0, 0, 1200, 7200);
    for (let section = 0; section < 12; section++) {
      const top = section * 600;
      brush.fillStyle = `hsl(${200 + section * 28} 55% 50%)`;
      brush.fillRect(80, top + 150, 1040, 200);
      brush.font = 'bold 64px sans-serif';
      brush.fillText(`Chapter ${section + 1}`, 80, top + 110);
      brush.fillStyle = '#333';
      brush.font = '28px sans-serif';
      for (let line = 1; line <= 4; line++) {
        const text = `${section + 1}.${line}  Small print stays legible only if the page is not shrunk.`;
        brush.fillText(text, 80, top + 370 + line * 48);
      }
    }
  });
  return new File([png], 'long-screenshot.png', { type: png.type });
}

function draw(width: number, height: number, type: string, paint: (brush: Brush) => void): Promise<Blob> {
  const canvas = new OffscreenCanvas(width, height);
  const brush = canvas.getContext('2d');
  if (!brush) throw new Error('This browser cannot draw the sample.');
  paint(brush);
  return canvas.convertToBlob({ type, quality: 0.92 });
}
