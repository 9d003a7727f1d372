import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const SNIPPET = `
import { erratum } from './spec/errata/index.js';
import { REGISTER_MAP as map, type Tx, type TxFieldName } from './spec/registers/index.js';
export const either = (tx: Tx, name: TxFieldName) => map.field(\`\${tx}.\${name}\`);
map.field('tx1_inp_sel');
map.field('tx2.hpd_state');
map.memory('tx1.edid');
erratum('hue-default');
map.field('tx1_inp_sell'); // refused
map.field('hpd_state'); // refused
map.field('tx3.hpd_state'); // refused
map.memory('tx1.eddi'); // refused
erratum('hue-defualt'); // refused
`;

test('a misspelt field, memory or erratum does not compile', () => {
  const path = resolve(import.meta.dirname, '../../snippet.ts');
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [], strict: true, noEmit: true };
  const disk = ts.createCompilerHost(options);
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (resolve(name) === path ? SNIPPET : disk.readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path);

  const lines = SNIPPET.split('\n');
  const refused = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => lines[file.getLineAndCharacterOfPosition(start).line]);
  expect(refused).toEqual(lines.filter((line) => line.endsWith('// refused')));
});
