import assert from "node:assert/strict";
import { test } from "node:test";
import { changesTo, identityOf, mayBeAnotherPerson, NOBODY } from "../src/patient/identity";

const ALPHA = { id: "SIM-1", name: "Simulated Alpha", born: null };

test("only what was changed is sent", () => {
  const before = identityOf({ patient: ALPHA, paced: true });
  assert.deepEqual(changesTo(before, { ...before, name: " Simulated Alpha ", born: "" }), {});
  assert.deepEqual(changesTo(before, { ...before, paced: false }), { paced: false });
  assert.deepEqual(changesTo(before, { ...before, id: "", name: " " }), { patient: null });
  assert.deepEqual(changesTo(NOBODY, { ...NOBODY, ...ALPHA }), { patient: ALPHA });
  assert.deepEqual(changesTo(NOBODY, { ...NOBODY, usual_wide_qrs: true }), { usual_wide_qrs: true });
});

test("another number may be another person, and so may another name where there is no number", () => {
  const asks = (before, edits) => mayBeAnotherPerson(before, { ...before, ...edits });
  const numberless = { ...ALPHA, id: null };
  assert.deepEqual(
    [{ id: "SIM-2" }, { id: "" }, { name: "Simulated Alfa" }].map((edits) => asks(ALPHA, edits)),
    [true, true, false],
  );
  assert.deepEqual(
    [{ name: "Simulated Bravo" }, { id: "SIM-1" }].map((edits) => asks(numberless, edits)),
    [true, false],
  );
  assert.equal(asks(NOBODY, ALPHA), false);
});
