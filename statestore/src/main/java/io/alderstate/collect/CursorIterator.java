package io.alderstate.collect;

import io.alderstate.Cursor;
import io.alderstate.OrderedMap;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A weakly consistent iterator. Its cursor pins no snapshot, so it may be abandoned. */
final class CursorIterator<T> implements Iterator<T> {
  private final OrderedMap map;
  private final Cursor cursor;
  private final Function<Cursor, T> element;

  /** True while the cursor is on an entry that has not been returned. */
  private boolean ahead;

  private byte @Nullable [] removableKey;

  CursorIterator(OrderedMap map, Cursor cursor, Function<Cursor, T> element) {
    this.map = map;
    this.cursor = cursor;
    this.element = element;
  }

  /** The inherited spliterators promise a size, which a concurrent write would make false. */
  static <T> Spliterator<T> spliterator(Iterable<T> elements) {
    return Spliterators.spliteratorUnknownSize(
        elements.iterator(), Spliterator.ORDERED | Spliterator.NONNULL | Spliterator.CONCURRENT);
  }

  @Override
  public boolean hasNext() {
    ahead = ahead || cursor.next();
    if (!ahead) {
      cursor.close();
    }
    return ahead;
  }

  @Override
  public T next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    ahead = false;
    removableKey = cursor.key();
    return element.apply(cursor);
  }

  @Override
  public void remove() {
    if (removableKey == null) {
      throw new IllegalStateException("Call next() before each remove().");
    }
    map.remove(removableKey);
    removableKey = null;
  }
}
