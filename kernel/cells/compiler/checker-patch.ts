/**
 * Teaches TypeScript's checker the operators on traced values. The patch is applied to the text of
 * the pinned `typescript` package as it is loaded; nothing on disk changes.
 *
 * When an operand's type has the property "~traced", `a * b` gets the type of `mul(a, b)`, from the
 * declarations in the `operators.d.ts` beside the one that has that property. Every other expression
 * takes TypeScript's own path, and so keeps its narrowing and its messages. One more change concerns
 * cells alone: a class that is declared again stays compatible with its earlier self.
 */
import { OPERATOR_FUNCTIONS, UNARY_FUNCTIONS } from "../contract.js";

/** These functions go inside `createTypeChecker`, and use its private ones. */
const HELPERS = `
  function mayBeTraced(type) {
    return someType(getBaseConstraintOrType(type), (member) =>
      !!(member.flags & (TypeFlags.Object | TypeFlags.Intersection)) &&
      !!getPropertyOfType(member, "~traced"));
  }

  // The type of a call to the library's function, or undefined if no overload takes the operands.
  function getTracedCallType(name, operands) {
    const traced = filterType(getBaseConstraintOrType(operands.find(mayBeTraced)), mayBeTraced);
    const [mark] = getPropertyOfType(traced, "~traced").declarations;
    const folder = getDirectoryPath(getSourceFileOfNode(mark).fileName);
    const file = host.getSourceFile(combinePaths(folder, "operators.d.ts"));
    if (!file) return;
    const callee = getTypeOfSymbol(getExportsOfModule(getSymbolOfDeclaration(file)).get(name));
    for (let signature of getSignaturesOfType(callee, SignatureKind.Call)) {
      if (signature.typeParameters) {
        const context = createInferenceContext(signature.typeParameters, signature, 0);
        operands.forEach((type, i) =>
          inferTypes(context.inferences, type, getTypeAtPosition(signature, i)));
        signature = getSignatureInstantiation(signature, getInferredTypes(context), false);
      }
      if (operands.every((type, i) => isTypeAssignableTo(type, getTypeAtPosition(signature, i)))) {
        return getReturnTypeOfSignature(signature);
      }
    }
  }

  function checkTracedBinary(left, operatorToken, leftType, rightType, errorNode) {
    const compound = isCompoundAssignment(operatorToken.kind);
    const text = tokenToString(operatorToken.kind);
    const name = ${JSON.stringify(OPERATOR_FUNCTIONS)}[compound ? text.slice(0, -1) : text];
    const operands = [leftType, rightType];
    if (!name || !operands.some(mayBeTraced) || operands.includes(silentNeverType)) return;
    if (name === "add" && operands.some((type) => type.flags & TypeFlags.StringLike)) return;
    if (operands.some(isTypeAny)) return anyType;
    const result = getTracedCallType(name, operands);
    if (result) return result;
    error2(errorNode || operatorToken, Diagnostics.Operator_0_cannot_be_applied_to_types_1_and_2,
      text, ...operands.map((type) => typeToString(getBaseTypeOfLiteralType(type))));
    return errorType;
  }

  function checkTracedUnary(node, operandType) {
    const text = tokenToString(node.operator);
    const name = ${JSON.stringify(UNARY_FUNCTIONS)}[text];
    if (!name || !mayBeTraced(operandType)) return;
    const result = getTracedCallType(name, [operandType]);
    if (result) return result;
    error2(node, Diagnostics.Operator_0_cannot_be_applied_to_type_1, text, typeToString(operandType));
    return errorType;
  }

  // Whether two members belong to one class, which the notebook has declared twice.
  function areInSameCellClass(first, second) {
    const isInCell = ({ parent, valueDeclaration }) => !!parent && !!valueDeclaration &&
      /\\/__cell\\d*__\\./.test(getSourceFileOfNode(valueDeclaration).fileName);
    return isInCell(first) && isInCell(second) && 
      first.parent.escapedName === second.parent.escapedName &&
      getSourceFileOfNode(first.valueDeclaration) !== getSourceFileOfNode(second.valueDeclaration);
  }

  // What the target of "+=" may hold, as opposed to what it has been narrowed to.
  function getUnnarrowedTargetType(target, narrowedType) {
    const node = skipParentheses(target);
    if (isIdentifier(node)) return getTypeOfSymbol(getResolvedSymbol(node));
    return isElementAccessExpression(node) && getIndexedAccessTypeOrUndefined(
      getTypeOfExpression(node.expression), getTypeOfExpression(node.argumentExpression),
    ) || narrowedType;
  }
`;

interface Insertion {
  /** Text that occurs exactly once in TypeScript. */
  readonly anchor: string;
  readonly before?: string;
  readonly after?: string;
}

const INSERTIONS: readonly Insertion[] = [
  {
    anchor:
      "  function checkBinaryLikeExpressionWorker(left, operatorToken, right, leftType, rightType, checkMode, errorNode) {\n" +
      "    const operator = operatorToken.kind;\n",
    before: HELPERS,
    after: `
      const tracedType = checkTracedBinary(left, operatorToken, leftType, rightType, errorNode);
      if (tracedType) {
        if (isCompoundAssignment(operator)) leftType = getUnnarrowedTargetType(left, leftType);
        checkAssignmentOperator(tracedType);
        return tracedType;
      }
    `,
  },
  {
    anchor:
      "  function checkPrefixUnaryExpression(node) {\n" +
      "    const operandType = checkExpression(node.operand);\n",
    after: `
      const tracedType = checkTracedUnary(node, operandType);
      if (tracedType) return tracedType;
    `,
  },
  {
    // TypeScript assumes that "+=" keeps a variable's type, but it turns a Num's number into a Value.
    anchor: "        if (getAssignmentTargetKind(node) === 2 /* Compound */) {\n",
    after: `
      const assignment = getAssignmentTarget(node);
      if (isBinaryExpression(assignment) && declaredType.flags & TypeFlags.Union && mayBeTraced(declaredType)) {
        return getAssignmentReducedType(declaredType, getTypeOfExpression(assignment));
      }
    `,
  },
  {
    // These two make private members no obstacle between the versions of a class.
    anchor:
      "      const targetPropFlags = getDeclarationModifierFlagsFromSymbol(targetProp);\n      if (sourcePropFlags & 2 /* Private */",
    before: `
      if (sourcePropFlags & ModifierFlags.NonPublicAccessibilityModifier &&
        getDeclarationModifierFlagsFromSymbol(targetProp) & ModifierFlags.NonPublicAccessibilityModifier &&
        areInSameCellClass(sourceProp, targetProp)) return Ternary.True;
    `,
  },
  {
    anchor:
      "      if (isStaticPrivateIdentifierProperty(targetProp)) {\n        continue;\n      }\n      if (requireOptionalProperties",
    before: `
      if (isPrivateIdentifierSymbol(targetProp) &&
        getPropertiesOfType(source).some((own) => areInSameCellClass(own, targetProp))) continue;
    `,
  },
  { anchor: "  const checker = {\n", after: "mayBeTraced,\n" },
];

export function patchChecker(source: string): string {
  const places = INSERTIONS.map((insertion) => {
    const start = source.indexOf(insertion.anchor);
    if (start >= 0 && !source.includes(insertion.anchor, start + 1)) return { ...insertion, start };
    throw new Error(
      "The installed TypeScript is not the version that patchlab pins: it does not hold " +
        `${JSON.stringify(insertion.anchor.trim())} exactly once. Reinstall patchlab.`,
    );
  });
  let patched = "";
  let copied = 0;
  for (const { start, anchor, before = "", after = "" } of places.sort(
    (a, b) => a.start - b.start,
  )) {
    patched += source.slice(copied, start) + before + anchor + after;
    copied = start + anchor.length;
  }
  return patched + source.slice(copied);
}
