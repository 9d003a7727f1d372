const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Text for HTML or XML. What XML 1.0 cannot hold becomes U+FFFD. */
export function escape(text: string | number): string {
  return String(text)
    .replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '')
    .replace(/[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
}

/** The cells are HTML already. */
export function tableHtml(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const row = (cells: readonly string[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${cell}</${tag}>`).join('')}</tr>`;
  return `<table><thead>${row(headings, 'th')}</thead><tbody>${rows.map((cells) => row(cells, 'td')).join('')}</tbody></table>`;
}

const COLOURS: Record<string, string> = { passed: '#1a7f37', failed: '#cf222e', broken: '#9a6700' };

/** Only a pass is green. */
export function verdictHtml(verdict: string): string {
  return `<b style="color:${COLOURS[verdict] ?? '#6e7781'};white-space:nowrap">${escape(verdict)}</b>`;
}

/** Whatever a page holds, the browser asks no host for anything but the report's own files. */
export const OFFLINE_POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'self' file: data: blob: 'unsafe-inline' 'unsafe-eval'">`;

const STYLE = `body{font:14px/1.45 system-ui,sans-serif;margin:0;color:#1f2328}main{margin:0 24px 48px}
table{border-collapse:collapse}th,td{border-bottom:1px solid #d0d7de;padding:4px 12px 4px 0;text-align:left;vertical-align:top}
:target{background:#fff8c5}summary{cursor:pointer}a{color:#0969da}`;

/** A page that needs no other file. `banner` and `body` are HTML. */
export function pageHtml(title: string, banner: string, body: string): string {
  return `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">${OFFLINE_POLICY}<link rel="icon" href="data:,">
<title>${escape(title)}</title><style>${STYLE}</style></head>
<body>${banner}<main><h1>${escape(title)}</h1>${body}</main></body></html>
`;
}
