// Reads the public API out of the declaration files in dist/, with TypeScript's compiler API.
import { basename, dirname } from 'node:path';
import { PLAIN_TYPES, ts } from './types.js';

/**
 * @typedef {import('typescript-5.9').Node} Node
 * @typedef {import('typescript-5.9').Symbol} Symbol
 *
 * @typedef {object} Item
 * @property {string} name
 * @property {string} kind class, interface, function, const, type or member
 * @property {string} file
 * @property {string} signature
 * @property {string[]} parameters those of a function or method, each with its type
 * @property {Node[]} types the declarations of the library's own types that the signature names
 * @property {string} text
 * @property {string} example
 * @property {Item[]} members
 */

const ENTRY = `${PLAIN_TYPES}/index.d.ts`;
// Without the standard library's types, every name that resolves is one of ours.
const program = ts.createProgram([ENTRY], {
  noLib: true,
  types: [],
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.Preserve,
});
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const KINDS = new Map([
  [ts.SyntaxKind.ClassDeclaration, 'class'],
  [ts.SyntaxKind.InterfaceDeclaration, 'interface'],
  [ts.SyntaxKind.FunctionDeclaration, 'function'],
  [ts.SyntaxKind.VariableDeclaration, 'const'],
  [ts.SyntaxKind.TypeAliasDeclaration, 'type'],
]);

/**
 * @param {Symbol | undefined} symbol
 * @returns {Node[]}
 */
function declarationsOf(symbol) {
  const isAlias = symbol !== undefined && (symbol.flags & ts.SymbolFlags.Alias) !== 0;
  return (isAlias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
}

/** @param {Node} node */
const resolve = (node) => declarationsOf(checker.getSymbolAtLocation(node));

/**
 * The members that a declaration spells out, if it has a body.
 * @param {Node} node
 * @returns {readonly Node[] | undefined}
 */
function bodyOf(node) {
  if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) return node.members;
  if (ts.isVariableDeclaration(node) && node.type && ts.isTypeLiteralNode(node.type))
    return node.type.members;
}

/**
 * A declaration on one line, as the reference shows it: without its body, without the modules that
 * its types come from, and without the parameter that only collects surplus arguments.
 * @param {Node} node
 * @param {Node[]} types receives the declarations of the types that it names
 */
function signatureOf(node, types) {
  const { factory } = ts;
  const body = bodyOf(node);
  /** @type {(child: Node) => Node | undefined} */
  const visit = (child) => {
    if (body?.includes(child) || (ts.isTypeLiteralNode(child) && child.members === body)) return;
    if (child.kind === ts.SyntaxKind.ExportKeyword || child.kind === ts.SyntaxKind.DeclareKeyword)
      return;
    if (ts.isParameter(child) && child.name.getText() === 'surplus') return;
    if (ts.isQualifiedName(child) && resolve(child.left).some(ts.isSourceFile))
      return visit(child.right);
    if (ts.isIdentifier(child) && child.parent !== node && /^[A-Z]/.test(child.text))
      types.push(...resolve(child).filter((declaration) => KINDS.has(declaration.kind)));
    const visited = ts.visitEachChild(child, visit, undefined);
    if (ts.isTupleTypeNode(visited)) ts.setEmitFlags(visited, ts.EmitFlags.SingleLine);
    return ts.isImportTypeNode(visited) && visited.qualifier
      ? factory.createTypeReferenceNode(visited.qualifier, visited.typeArguments)
      : visited;
  };
  const shown = ts.visitEachChild(node, visit, undefined);
  const code = printer.printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile());
  const line = code.replace(/\s+/g, ' ').replace(body ? / \{ \}$/ : /;$/, '');
  return ts.isVariableDeclaration(node) ? `const ${line}` : line;
}

/** @param {Node} node */
function commentOf(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  const example = comment?.tags?.find(({ tagName }) => tagName.text === 'example');
  return {
    text: (ts.getTextOfJSDocComment(comment?.comment) ?? '').replace(/\s+/g, ' '),
    example: ts.getTextOfJSDocComment(example?.comment) ?? '',
  };
}

/** @param {Node} node */
const nameOf = (node) =>
  ts.getNameOfDeclaration(/** @type {import('typescript-5.9').Declaration} */ (node));

/** @param {Node} member */
function isVisible(member) {
  const name = nameOf(member);
  const flags = ts.getCombinedModifierFlags(
    /** @type {import('typescript-5.9').Declaration} */ (member),
  );
  return (
    !(flags & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !ts.isIndexSignatureDeclaration(member) &&
    (name === undefined || ts.isIdentifier(name))
  );
}

/**
 * @param {Node} node
 * @returns {Item}
 */
function itemOf(node) {
  /** @type {Node[]} */
  const types = [];
  return {
    name: nameOf(node)?.getText() ?? (ts.isConstructorDeclaration(node) ? 'constructor' : 'call'),
    kind: KINDS.get(node.kind) ?? 'member',
    file: node.getSourceFile().fileName,
    signature: signatureOf(node, types),
    parameters: ts.isFunctionLike(node) ? node.parameters.map((one) => one.getText()) : [],
    types,
    members: (bodyOf(node) ?? []).filter(isVisible).map(itemOf),
    ...commentOf(node),
  };
}

export const isStatic = (/** @type {Item} */ { signature }) => signature.startsWith('static ');

export const typesIn = (/** @type {Item} */ item) => [...new Set(item.types)].map(itemOf);

/**
 * Base classes are not public, so what they declare is listed with the classes that extend them.
 * A constant that has a module's type lists that module's exports.
 * @param {Node} node
 * @returns {Item}
 */
function withAllMembers(node) {
  const item = itemOf(node);
  if (ts.isVariableDeclaration(node) && node.type && ts.isTypeQueryNode(node.type))
    item.members = resolve(node.type.exprName).filter(ts.isSourceFile).flatMap(exportsOf);
  if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) {
    const inherited = (node.heritageClauses ?? [])
      .filter(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
      .flatMap(({ types }) => types.flatMap(({ expression }) => resolve(expression)))
      .filter((base) => base.kind === node.kind)
      .flatMap((base) => withAllMembers(base).members);
    const isNew = (/** @type {Item} */ other) =>
      !item.members.some((own) => own.name === other.name && isStatic(own) === isStatic(other));
    item.members.push(...inherited.filter(isNew));
  }
  return item;
}

/**
 * The module that each of a file's `export … from` statements names.
 * @param {import('typescript-5.9').SourceFile} file
 */
const reexported = (file) =>
  file.statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ moduleSpecifier }) => (moduleSpecifier ? resolve(moduleSpecifier) : []))
    .filter(ts.isSourceFile);

/**
 * A module's exports: its own first, and then those of each module that it passes on, in the order
 * of their declarations.
 * @param {import('typescript-5.9').SourceFile} file
 */
function exportsOf(file) {
  /** @type {(file: import('typescript-5.9').SourceFile) => Node[]} */
  const filesFrom = (file) => [file, ...reexported(file).flatMap(filesFrom)];
  const files = filesFrom(file);
  const rank = (/** @type {Node} */ node) => files.indexOf(node.getSourceFile());
  return checker
    .getExportsOfModule(/** @type {Symbol} */ (checker.getSymbolAtLocation(file)))
    .flatMap(declarationsOf)
    .sort((a, b) => rank(a) - rank(b) || a.pos - b.pos)
    .map(withAllMembers);
}

const API = new Map(
  reexported(/** @type {import('typescript-5.9').SourceFile} */ (program.getSourceFile(ENTRY))).map(
    (area) => [basename(dirname(area.fileName)), exportsOf(area)],
  ),
);

/** The public declarations of each area. */
export const publicApi = () => API;

/** Each declaration and each member, by its full name. */
export function publicItems() {
  return [...API.values()]
    .flat()
    .flatMap((item) => [
      item,
      ...item.members.map((member) => ({ ...member, name: `${item.name}.${member.name}` })),
    ]);
}
