export const CHECKSUMS_FILE = "checksums.md5";
/** An MD5, two spaces and a relative path. */
export const CHECKSUM_LINE = /^([\da-f]{32}) [ *](.+)$/i;
