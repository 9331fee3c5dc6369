// Walks the sections of a Medit text file: keywords and numbers in free layout, with comments after "#".

import { InputError, showList } from "../../errors.ts";

import { MeshContent, otherSolids, periodicNote } from "../content.ts";
import { blankComments, Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { elementKeyword, harmless, names, otherCells, solids, textLines } from "./keywords.ts";
import { checkOrdering, isKeyword, readElements, readVertices, skipBody, skipName, skipTextLines } from "./sections.ts";

export function readMedit(bytes: Uint8Array, name: string): MeshContent {
  const scanner = new Scanner(blankComments(bytes, "#"), name, "Copy the file again, or save the mesh again.");
  const content = readSections(scanner, name);
  if (content.isEmpty) {
    throw new InputError(
      `${name}: there are no Triangles, Quadrilaterals or Tetrahedra. Mesh the surface, not only its outline, and check that ` +
        "the file is whole.",
    );
  }
  content.numbering = `Vertices are numbered from 1 to ${content.nodeTags.length}. `;
  return content;
}

function readSections(scanner: Scanner, name: string): MeshContent {
  const content = new MeshContent("Medit");
  const unknown = new Set<string>();
  const seen = new Set<string>();
  let dimension = 0;
  /** Where the vertices begin, if they have to wait for the dimension. */
  let waiting: number | null = null;
  while (!scanner.atEnd()) {
    const keyword = scanner.word();
    if (!isKeyword(keyword)) scanner.fail(`expected a keyword but found ${showText(keyword)}.`);
    const key = keyword.toLowerCase();
    scanner.section = /^\w{1,40}$/.test(keyword) ? keyword : showText(keyword);
    if (seen.has(key) && (key === "dimension" || key === "vertices")) {
      scanner.fail("this section comes twice.", "Keep one mesh in each file.");
    }
    seen.add(key);
    if (key === "end") break;
    if (key === "meshversionformatted") scanner.integer("the version");
    else if (key === "dimension") dimension = readDimension(scanner);
    else if (key === "vertices" && dimension > 0) readVertices(scanner, content, dimension);
    else if (key === "vertices") {
      waiting = scanner.position;
      skipBody(scanner);
    } else if (!readOther(scanner, content, keyword)) unknown.add(showText(keyword));
    expectSectionEnd(scanner);
  }
  scanner.section = null;
  if (!seen.has("vertices")) scanner.fail("the file ends without a Vertices section.");
  if (dimension === 0) scanner.fail("the file ends without a Dimension.", 'Add "Dimension 2" or "Dimension 3".');
  if (waiting !== null) {
    scanner.position = waiting;
    scanner.section = "Vertices";
    readVertices(scanner, content, dimension);
    expectSectionEnd(scanner);
  }

  const { notes } = content;
  if (unknown.size > 0) notes.push(`Unknown sections of ${name} were skipped: ${showList([...unknown])}.`);
  if ([...seen].some((key) => key.startsWith("periodic"))) notes.push(periodicNote);
  if (!seen.has("end")) notes.push(`${name} has no End keyword. If it was cut short, sections may be missing.`);
  return content;
}

function readDimension(scanner: Scanner): number {
  const dimension = scanner.integer("the dimension");
  if (dimension !== 2 && dimension !== 3) scanner.fail(`the dimension is ${dimension}, not 2 or 3.`);
  return dimension;
}

/** Reads elements, and refuses or skips the rest. Returns false if the keyword is unknown. */
function readOther(scanner: Scanner, content: MeshContent, keyword: string): boolean {
  const element = elementKeyword(keyword);
  const solid = solids.exec(keyword)?.[1].toLowerCase();
  if (element?.isOrdering) checkOrdering(scanner, element);
  else if (element) readElements(scanner, content, element);
  else if (solid || otherCells.test(keyword)) {
    // Some writers list every kind of cell, even those they have none of.
    if (scanner.count("the number of elements") === 0) return true;
    if (!solid)
      scanner.fail(
        "these cells cannot be read.",
        "Mesh with triangles, quadrilaterals or tetrahedra up to order four.",
      );
    scanner.fail(...otherSolids(solid));
  } else if (names.test(keyword)) skipName(scanner);
  else if (textLines.test(keyword)) skipTextLines(scanner);
  else {
    skipBody(scanner);
    return harmless.test(keyword);
  }
  return true;
}

/** Sections have no closing keyword, so too low a count shows only in what is left over. */
function expectSectionEnd(scanner: Scanner): void {
  if (scanner.atEnd()) return;
  const start = scanner.position;
  const word = scanner.word();
  scanner.position = start;
  if (isKeyword(word)) return;
  scanner.fail(
    `expected a keyword but found ${showText(word)}, so the section's count is too low or its entries are too long.`,
  );
}
