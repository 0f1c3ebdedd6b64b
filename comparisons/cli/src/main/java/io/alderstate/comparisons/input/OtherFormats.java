package io.alderstate.comparisons.input;

import java.util.List;

/** Knows the files that are not text by their first bytes, and how to make text of them. */
final class OtherFormats {
  static final int HEAD_BYTES = 32;

  /** A control character follows, so that a column named ORCID or PAR1 is still a column. */
  private static final String BINARY = "(..)*(0[0-8]|1[0-9])";

  private static final String PIPE = " | comparisons/run --input - ...";

  /** {@code start} is a pattern of hexadecimal digits. */
  private record Format(String start, String name, String advice) {}

  private static final List<Format> KNOWN =
      List.of(
          new Format(
              "4f626a01", "an Avro file", "Convert it to JSON: avro-tools tojson FILE" + PIPE),
          new Format(
              "4f5243" + BINARY, "an ORC file", "Convert it to JSON: orc-contents FILE" + PIPE),
          new Format(
              "50415231" + BINARY,
              "a Parquet file",
              "Convert it to CSV: duckdb -csv -c \"FROM read_parquet('FILE')\"" + PIPE),
          new Format("504b0304", "a ZIP archive or a spreadsheet", "Unpack it, or save it as CSV."),
          new Format("d0cf11e0", "a spreadsheet", "Save it as CSV."),
          new Format("28b52ffd", "compressed with Zstandard", "Unpack it: zstd -dc FILE" + PIPE),
          new Format("fd377a58", "compressed with xz", "Unpack it: xz -dc FILE" + PIPE),
          new Format("04224d18", "compressed with LZ4", "Unpack it: lz4 -dc FILE" + PIPE),
          new Format("425a683[1-9]", "compressed with bzip2", "Unpack it: bzip2 -dc FILE" + PIPE));

  private OtherFormats() {}

  /** Throws if {@code head}, a file's first bytes in hexadecimal, is that of a known format. */
  static void refuse(String head) {
    for (Format format : KNOWN) {
      if (head.matches(format.start + ".*")) {
        throw new BadValue("This is " + format.name + ", which is not read. " + format.advice);
      }
    }
  }
}
