// The front page.

import { showProblems } from "./dom.js";
import { fetchPatches } from "./library.js";

showProblems();
if (!isSecureContext) throw new Error("a browser plays this only from https or from localhost");

const [patches, { Player }, { Yard }] = await Promise.all([fetchPatches(), import("./player.js"), import("./yard.js")]);
new Player(patches);
new Yard(patches);
