// The names that an input of the prompt declares, assigns and reads.
import type { Declaration, Node, Pattern, Program } from "acorn";
import { full, simple } from "acorn-walk";

export interface Names {
  /** At the top, where later inputs see them. */
  declared: string[];
  /** These two without any that the input declares, at the top or inside. */
  assigned: string[];
  read: string[];
}

export function namesIn(program: Program): Names {
  const [own, assigned, read]: [string[], string[], string[]] = [[], [], []];
  full(program, (node) => {
    if (isDeclaration(node)) own.push(...declaredBy(node));
    if ("params" in node) own.push(...node.params.flatMap(boundBy));
    if (node.type === "CatchClause" && node.param) own.push(...boundBy(node.param));
  });
  const assign = ({ left }: { left: Pattern | Declaration }): void => {
    if (!isDeclaration(left)) assigned.push(...boundBy(left));
  };
  simple(program, {
    AssignmentExpression: assign,
    ForInStatement: assign,
    ForOfStatement: assign,
    UpdateExpression({ argument }) {
      if (argument.type === "Identifier") assigned.push(argument.name);
    },
    Identifier: ({ name }) => read.push(name),
  });
  const isFree = (name: string): boolean => !own.includes(name);
  return {
    declared: program.body.filter(isDeclaration).flatMap(declaredBy),
    assigned: assigned.filter(isFree),
    read: read.filter(isFree),
  };
}

export function isDeclaration(node: Node): node is Declaration {
  return /^(Variable|Function|Class)Declaration$/.test(node.type);
}

export function declaredBy(declaration: Declaration): string[] {
  if (declaration.type !== "VariableDeclaration") return [declaration.id.name];
  return declaration.declarations.flatMap(({ id }) => boundBy(id));
}

function boundBy(pattern: Pattern): string[] {
  switch (pattern.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((each) => boundBy("value" in each ? each.value : each));
    case "ArrayPattern":
      return pattern.elements.flatMap((each) => (each ? boundBy(each) : []));
    case "AssignmentPattern":
      return boundBy(pattern.left);
    case "RestElement":
      return boundBy(pattern.argument);
    case "MemberExpression":
      return [];
  }
}
