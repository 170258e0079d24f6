declare module 'heic-decode' {
  interface HeicImage {
    width: number;
    height: number;
    /** Upright RGBA, in the file's own colours. */
    decode(): Promise<{ width: number; height: number; data: Uint8ClampedArray }>;
  }

  const decode: { all(input: { buffer: Uint8Array }): Promise<HeicImage[] & { dispose(): void }> };
  export default decode;
}
