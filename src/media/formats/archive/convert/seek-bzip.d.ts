declare module 'seek-bzip' {
  interface Input {
    readByte(): number;
    read(into: Buffer, offset: number, length: number): number;
    eof(): boolean;
  }
  const bzip2: { decode(input: Input, output: { writeByte(byte: number): void }, isMultistream: boolean): void };
  export default bzip2;
}
