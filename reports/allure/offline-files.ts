import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { OFFLINE_POLICY } from '../html.js';
import { BANNER_PIXELS, MATRIX_PAGE, NOTES_PAGE } from '../pages.js';

/**
 * A page opened from file:// may load scripts but not fetch data, and Allure's own answer, one file that holds
 * everything, grows too large to open. So the data is packed into scripts, each loaded when first needed, behind the
 * `allureReportData` object that Allure's one-file mode reads.
 */
const LOADER = `<script>
(() => {
  const packed = new Map(), packs = new Map();
  window.addReportData = (name, data) => packed.set(name, data);
  const load = (pack) => new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement('script'), { src: 'data/' + pack + '.js', onload, onerror })));
  const read = async (name) => {
    const pack = (${packOf.toString()})(name);
    if (!packs.has(pack)) packs.set(pack, load(pack));
    await packs.get(pack);
    if (!packed.has(name)) throw new Error(name + ' is not in this report');
    const bytes = Uint8Array.from(atob(packed.get(name)), (character) => character.charCodeAt(0));
    const blob = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))).blob();
    return new Promise((resolve) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(',')[1] ?? '');
      reader.readAsDataURL(blob);
    });
  };
  window.allureReportData = new Proxy({}, { has: () => true, get: (_, name) => read(String(name)) });
})();
</script>`;

/**
 * Allure shows a link that is not to a host as plain text, so those to the report's own pages are followed here. It also
 * scrolls its heading out of sight on loading, to a row chosen for keyboard users; that waits for a key.
 */
const MENDS = `<style>[data-testid=test-result-meta-link]{cursor:pointer}</style><script>
addEventListener('click', ({ target }) => {
  const name = target.closest('[data-testid=test-result-meta-link]')?.textContent;
  if (name) location.href = name.startsWith('Erratum ') ? '${NOTES_PAGE}#' + name.slice(8) : '${MATRIX_PAGE}#' + encodeURIComponent(name);
});
{
  const { scrollIntoView } = Element.prototype;
  Element.prototype.scrollIntoView = () => {};
  addEventListener('keydown', () => (Element.prototype.scrollIntoView = scrollIntoView), { capture: true, once: true });
}
</script>`;

/** Allure's layout takes the whole window's height. */
const ROOM_FOR_BANNER = `<style>#run-banner{position:fixed;inset:0 0 auto;z-index:1}#app{box-sizing:border-box;padding-top:${BANNER_PIXELS}px}</style>`;

/** Allure 3.18.0 has no switch for its Google Analytics tag. */
const ANALYTICS = /<script async src="https:\/\/www\.googletagmanager[^]*?gtag\('config'[^]*?<\/script>/;

/** Tests and attachments have names in hexadecimal, which spread them over 256 packs. Also runs in the browser. */
function packOf(name: string): string {
  return /^data\/.*\/([0-9a-f]{2})[^/]*$/.exec(name)?.[1] ?? 'widgets';
}

/** Takes the files that Allure makes, and writes a report that opens from disk and contacts no host. */
export class OfflineFiles {
  private failure: Error | undefined;
  private hasIndex = false;
  private testPages = 0;

  constructor(
    private readonly folder: string,
    private readonly plugin: string,
    private readonly banner: string,
    private readonly finishTestPage: (page: Buffer) => Buffer,
  ) {
    mkdirSync(join(folder, 'data'), { recursive: true });
  }

  async addFile(path: string, data: Buffer): Promise<string> {
    const [plugin, ...parts] = path.split(/[\\/]/);
    const name = parts.join('/');
    try {
      const isTestPage = name.startsWith('data/test-results/');
      this.testPages += Number(isTestPage);
      if (plugin === this.plugin) this.write(name, isTestPage ? this.finishTestPage(data) : data);
    } catch (error) {
      this.failure ??= error as Error;
    }
    return path;
  }

  /** Allure only logs an error in a plugin, or a result that it cannot read. */
  check(tests: number): void {
    if (this.failure) throw this.failure;
    if (!this.hasIndex) throw new Error('Allure made no report');
    if (this.testPages !== tests) throw new Error(`Allure shows ${this.testPages} of ${tests} tests`);
  }

  private write(name: string, data: Buffer): void {
    if (/^(data|widgets)\//.test(name)) {
      const line = `addReportData(${JSON.stringify(name)},"${deflateSync(data, { level: 3 }).toString('base64')}");\n`;
      appendFileSync(join(this.folder, 'data', `${packOf(name)}.js`), line);
      return;
    }
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), name === 'index.html' ? this.index(data.toString()) : data);
    this.hasIndex ||= name === 'index.html';
  }

  private index(html: string): string {
    if (!ANALYTICS.test(html)) throw new Error("Allure's page is not that of the version this harness was built for");
    return html
      .replace(ANALYTICS, '')
      .replace(/<link rel="preload"[^>]*>/g, '')
      .replace('<meta charset="utf-8">', (charset) => charset + OFFLINE_POLICY + LOADER + MENDS + ROOM_FOR_BANNER)
      .replace('<body>', (body) => body + this.banner);
  }
}
