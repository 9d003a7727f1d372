import { copyFileSync, createReadStream, readdirSync, readFileSync, statSync, type ReadStream } from 'node:fs';
import { extname, join } from 'node:path';
import type { AllureReport } from '@allurereport/core';

type ResultFile = Parameters<AllureReport['readResult']>[0];

interface Described {
  descriptionHtml?: string;
}

const TYPES: Record<string, string> = {
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.html': 'text/html',
  '.txt': 'text/plain',
};

/**
 * Allure holds every result in memory, and most of a result is its description, which it only passes on. So it is given
 * the file's name in place of the description, and `withDescription` puts the text back as each page is written.
 */
class StoredFile implements ResultFile {
  constructor(
    private readonly folder: string,
    private readonly name: string,
  ) {}

  private get path(): string {
    return join(this.folder, this.name);
  }

  getOriginalFileName(): string {
    return this.name;
  }

  getExtension(): string {
    return extname(this.name);
  }

  getContentType(): string | undefined {
    return TYPES[extname(this.name)];
  }

  getContentLength(): number {
    return statSync(this.path).size;
  }

  async asJson<T>(): Promise<T> {
    const data = JSON.parse(readFileSync(this.path, 'utf8')) as T & Described;
    if (this.name.endsWith('-result.json')) data.descriptionHtml = this.name;
    return data;
  }

  async asUtf8String(): Promise<string> {
    return readFileSync(this.path, 'utf8');
  }

  async asBuffer(): Promise<Buffer> {
    return readFileSync(this.path);
  }

  async writeTo(path: string): Promise<void> {
    copyFileSync(this.path, path);
  }

  readContent<T>(transform: (stream: ReadStream) => Promise<T | undefined>): Promise<T | undefined> {
    return transform(createReadStream(this.path));
  }
}

export function resultFiles(folder: string): ResultFile[] {
  return readdirSync(folder).map((name) => new StoredFile(folder, name));
}

export function withDescription(folder: string, testPage: Buffer): Buffer {
  const page = JSON.parse(testPage.toString()) as Required<Described>;
  const { descriptionHtml } = JSON.parse(readFileSync(join(folder, page.descriptionHtml), 'utf8')) as Described;
  return Buffer.from(JSON.stringify({ ...page, descriptionHtml }));
}
