// COMP128 version 1, as published by Briceno, Goldberg and Wagner in 1998.

/** The substitution tables of the five levels of the butterfly. */
const TABLES = [
  [
    "66b1baa2029c704b3719080cfbc1f6bc6dd597352a4fbf73e9f2a4dfd1946ca1",
    "fc25f42f40d306edb9a08b714c8a3b46431a0d9d3fb3dd1ed624a645987ccf74",
    "f7c229544701310e5f23a915604ed7e1b6f31c5cc976044af880110b9284f530",
    "955a782757e66ae8af137ebeca8d89b0fa1b6528dbe33a1433b262d88c162079",
    "3d67cb481d6e55d4b4cc96b70f42acc438c59e00642d990790dea3a73c87d2e7",
    "aea526f9e022dce5d9d0f144cebd7dffef36a8597b7a499175ea8f6381c8c052",
    "68aa88eb5d51cdadec5e69342ee4c60539fe619b8e85c7abbb3241b57f6b93e2",
    "b8da83214d561f2c583eee12182b9a17509f866f0972035b1082530ac3f0fd77",
    "b166a2ba9c024b7019370c08c1fbbcf6d56d35974f2a73bff2e9dfa494d1a16c",
    "25fc2ff4d340ed06a0b9718b8a4c463b1a439d0db33f1edd24d645a67c9874cf",
    "c2f7542901470e31235f15a94e60e1d7f3b65c1c76c94a0480f80b11849230f5",
    "5a952778e657e86a13afbe7e8dcab0891bfa2865e3db143ab233d862168c7920",
    "673d48cb6e1dd455ccb4b796420fc4acc538009e2d640799de90a7a3873ce7d2",
    "a5aef92622e0e5dcd0d944f1bdceff7d36ef59a87a7b9149ea75638fc88152c0",
    "aa68eb88515dadcd5eec3469e42e05c6fe399b61858eabc732bbb5416b7fe293",
    "dab82183564d2c1f3e5812ee2b18179a9f506f8672095b0382100a53f0c377fd",
  ],
  [
    "130b50722b01455e27127f756103552b1b7c46532f473f0a2f594f040e3b0b05",
    "236b67441556245b557e20326d5e7806354f1c2d635f292258445d376e7d6914",
    "5a504c60173c594079380e4a6508134e4c42682e6f32200327003a195c161233",
    "39417774166d07563b5d3e6e4e634d430c71576266055821263817084b2d0d4b",
    "5f3f1c317b7814702c1e0f626a02671d526b2a7c181e29106c64752849280772",
    "527324700c6664545c3048610936374a717b111a353a0409457a15762a3c1b49",
    "767d220f417354403e514601186f79536851317f30691f0a065b57251036747e",
    "1f260d00486a4d3d1a432e1d60253d3465112c6c473442392133195a02777a23",
  ],
  [
    "34322c061531293b27331920332f342b250428223d0c1c043a17080f0c160912",
    "370a212332012b03390d3e0e072a2c3b3e391b06081f1a3629162d1427031038",
    "3002151c242a3c212212000b180a113d1d0e2d1a372e0b11362e09181e3c2000",
    "1426021e3a230110382817300d13131b1f352f263f0f3105253519243f1d0507",
  ],
  [
    "01051d0619011217111300091819061f1c14181e041b030d0f100e1204030809",
    "14000c1a15081c021d020f070b160e0a11150c1e1a1b101f0b070d170a051613",
  ],
  ["0f0c0a04010e0b0705000e0701020d080a03040906000302050608090b0d0f0c"],
].map((rows) => Buffer.from(rows.join(""), "hex"));

const ROUNDS = 8;

export function comp128v1(ki: Buffer, rand: Buffer): { sres: Buffer; kc: Buffer } {
  let input = rand;
  let bits = "";
  for (let round = 0; round < ROUNDS; round++) {
    bits = compress(Buffer.concat([ki, input]));
    input = pack(Array.from(bits, (_, index) => bits[(index * 17) % 128]).join(""));
  }
  return { sres: pack(bits.slice(0, 32)), kc: pack(bits.slice(74).padEnd(64, "0")) };
}

/** Reduces 32 bytes to 32 nibbles, which it returns as 128 binary digits. */
function compress(state: Buffer): string {
  for (const [level, table] of TABLES.entries()) {
    const distance = 16 >> level;
    for (let low = 0; low < state.length; low++) {
      if (low & distance) continue;
      const [a, b] = [state.readUInt8(low), state.readUInt8(low + distance)];
      state[low] = table.readUInt8((a + 2 * b) % table.length);
      state[low + distance] = table.readUInt8((2 * a + b) % table.length);
    }
  }
  return Array.from(state, (nibble) => nibble.toString(2).padStart(4, "0")).join("");
}

function pack(bits: string): Buffer {
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2)));
}
