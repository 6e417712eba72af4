import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });

/**
 * What a program that imports `entry` can see: each export, and each declaration that one of them leads to.
 * Gives `{ name, path, text, exported }` in order of name, where `exported` is `'value'`, `'type'` or undefined.
 */
export function declarationsOf(entry) {
  const modules = new Map();
  const found = new Map();
  const moduleAt = (path) => modules.get(path) ?? modules.set(path, readModule(path)).get(path);

  function reach(path, name) {
    const { imports, statements } = moduleAt(path);
    if (imports.has(name)) return reach(imports.get(name).path, imports.get(name).name);
    const key = `${name} ${path}`;
    if (statements.has(name) && !found.has(key)) {
      const nodes = statements.get(name);
      found.set(key, { name, path, text: nodes.map(print).join('\n') });
      for (const used of nodes.flatMap(namesUsedBy)) reach(path, used);
    }
    return found.get(key);
  }

  for (const [name, { typeOnly }] of moduleAt(entry).imports) {
    reach(entry, name).exported = typeOnly ? 'type' : 'value';
  }
  return [...found.keys()].sort().map((key) => found.get(key));
}

/** A source file as its published declarations give it, less the private members. */
function readModule(path) {
  const compilerOptions = { stripInternal: true, target: ts.ScriptTarget.Latest };
  const { outputText } = ts.transpileDeclaration(readFileSync(path, 'utf8'), { fileName: path, compilerOptions });
  const visible = outputText.replace(/^ +private (?!constructor).*\n|^ +protected .*\n/gm, '');
  const imports = new Map();
  const statements = new Map();
  for (const node of ts.createSourceFile(path, visible, ts.ScriptTarget.Latest, true).statements) {
    const from = node.moduleSpecifier?.text;
    if (from?.startsWith('.')) {
      const target = resolve(dirname(path), from.replace(/\.js$/, '.ts'));
      for (const { name, propertyName = name, isTypeOnly } of (node.exportClause ?? node.importClause.namedBindings)
        .elements) {
        imports.set(name.text, { path: target, name: propertyName.text, typeOnly: isTypeOnly || node.isTypeOnly });
      }
    }
    const name = (node.declarationList?.declarations[0] ?? node).name?.text;
    if (name !== undefined) statements.set(name, [...(statements.get(name) ?? []), node]);
  }
  return { imports, statements };
}

function namesUsedBy(node) {
  const names = [];
  const visit = (child) => {
    const name = child.typeName ?? child.exprName ?? (ts.isExpressionWithTypeArguments(child) && child.expression);
    if (name) names.push(name.getText().split('.')[0]);
    ts.forEachChild(child, visit);
  };
  visit(node);
  return names;
}

function print(node) {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return text.replace(/^(export )?(declare )?/, '');
}
