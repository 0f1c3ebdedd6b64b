package io.alderstate.kafka.internal.compat;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * The classes, fields and methods that one class file refers to. The layout is that of section 4.4
 * of the JVM specification, and class names have dots.
 */
record ConstantPool(List<String> classes, List<Member> members) {

  /** A field, or a method if its descriptor starts with a parenthesis. */
  record Member(String owner, String name, String descriptor) {}

  private static final int UTF8 = 1;
  private static final int LONG = 5;
  private static final int DOUBLE = 6;
  private static final int CLASS = 7;
  private static final int STRING = 8;
  private static final int FIELD = 9;
  private static final int INTERFACE_METHOD = 11;
  private static final int METHOD_HANDLE = 15;
  private static final int METHOD_TYPE = 16;

  /** The magic number and the version. */
  private static final int HEADER_BYTES = 8;

  static ConstantPool read(InputStream classFile) throws IOException {
    DataInputStream in = new DataInputStream(classFile);
    in.skipNBytes(HEADER_BYTES);
    int size = in.readUnsignedShort();
    int[] tags = new int[size];
    int[] firsts = new int[size];
    int[] seconds = new int[size];
    String[] texts = new String[size];
    int entry = 1;
    while (entry < size) {
      int tag = in.readUnsignedByte();
      tags[entry] = tag;
      switch (tag) {
        case UTF8 -> texts[entry] = in.readUTF();
        case CLASS, STRING, METHOD_TYPE -> firsts[entry] = in.readUnsignedShort();
        case LONG, DOUBLE -> in.skipNBytes(Long.BYTES);
        case METHOD_HANDLE -> in.skipNBytes(Byte.BYTES + Short.BYTES);
        default -> {
          firsts[entry] = in.readUnsignedShort();
          seconds[entry] = in.readUnsignedShort();
        }
      }
      entry += tag == LONG || tag == DOUBLE ? 2 : 1;
    }
    List<String> classes = new ArrayList<>();
    List<Member> members = new ArrayList<>();
    for (int i = 1; i < size; i++) {
      if (tags[i] == CLASS) {
        classes.add(texts[firsts[i]].replace('/', '.'));
      } else if (tags[i] >= FIELD && tags[i] <= INTERFACE_METHOD) {
        String owner = texts[firsts[firsts[i]]].replace('/', '.');
        members.add(new Member(owner, texts[firsts[seconds[i]]], texts[seconds[seconds[i]]]));
      }
    }
    return new ConstantPool(classes, members);
  }
}
