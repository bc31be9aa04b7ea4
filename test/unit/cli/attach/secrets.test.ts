import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Secrets } from "../../../../cli/attach/secrets.ts";

test("a key is masked however its octets are written", () => {
  const octets = fc.uint8Array({ minLength: 16, maxLength: 16 });
  const form = fc.constantFrom(["", ""], ["", ":"], ["", " "], ["", "-"], ["0x", ", "]);
  fc.assert(
    fc.property(octets, form, (key, [prefix, gap]) => {
      const text = [...key].map((each) => prefix + each.toString(16).padStart(2, "0")).join(gap);
      assert.equal(new Secrets().mask(`setKi("${text}")`), 'setKi("[key]")');
    }),
    { seed: 1 },
  );
});

test("a password is masked in a call, an option, a VTY command and an address", () => {
  for (const line of [
    'esme.setPassword("s3.c")',
    "context.activate({ user: 'a', password: 's3.c' })",
    ".vty msc enable password s3.c",
    'msc.vty("esme a", " password s3.c")',
    'fetch("http://admin:s3.c@strip/")',
  ])
    assert.equal(new Secrets().mask(line), line.replace("s3.c", "[key]"));
});

test("other lines stay as they are, also with a password that is a common word", () => {
  const secrets = new Secrets();
  secrets.learnFromCall('{"method":"setPassword","args":["alice"]}');
  const lines = 'alice.sendSms(bob, "the password was wrong")\nimsi === "901700000000001"';
  assert.equal(secrets.mask(lines), lines);
  const message = `send([${Array(20).fill("0x2b").join(", ")}], "${"2b".repeat(23)}")`;
  assert.equal(secrets.mask(message), message);
  assert.equal(secrets.mask("const word = 'alice'"), "const word = '[key]'");
});
