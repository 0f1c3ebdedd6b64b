package io.alderstate.kafka.internal.data;

import io.alderstate.Cursor;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Rows, one after the other. One thread uses a scan at a time. */
public interface Scan<T> extends AutoCloseable {

  /** Returns the next row, or null at the end. */
  @Nullable T next();

  @Override
  default void close() {}

  static <T> Scan<T> empty() {
    return () -> null;
  }

  /** Returns what {@code decode} makes of each entry of {@code cursor}, which the scan closes. */
  static <T> Scan<T> of(Cursor cursor, Function<Cursor, T> decode) {
    return new Scan<>() {
      @Override
      public @Nullable T next() {
        return cursor.next() ? decode.apply(cursor) : null;
      }

      @Override
      public void close() {
        cursor.close();
      }
    };
  }

  /** Returns a scan that is opened when its first row is asked for. */
  static <T> Scan<T> deferred(Supplier<Scan<T>> opener) {
    return new Scan<>() {
      private @Nullable Scan<T> opened;

      @Override
      public @Nullable T next() {
        if (opened == null) {
          opened = opener.get();
        }
        return opened.next();
      }

      @Override
      public void close() {
        if (opened != null) {
          opened.close();
        }
      }
    };
  }

  /** Returns this scan, throwing what {@code translate} makes of its first failure from then on. */
  default Scan<T> onFailure(UnaryOperator<RuntimeException> translate) {
    Scan<T> source = this;
    return new Scan<>() {
      private @Nullable RuntimeException failure;

      @Override
      public @Nullable T next() {
        if (failure == null) {
          try {
            return source.next();
          } catch (RuntimeException e) {
            failure = translate.apply(e);
          }
        }
        throw failure;
      }

      @Override
      public void close() {
        source.close();
      }
    };
  }

  /** Returns this scan with {@code convert} applied to each row. */
  default <R> Scan<R> map(Function<T, R> convert) {
    Scan<T> source = this;
    return new Scan<>() {
      @Override
      public @Nullable R next() {
        T row = source.next();
        return row == null ? null : convert.apply(row);
      }

      @Override
      public void close() {
        source.close();
      }
    };
  }
}
