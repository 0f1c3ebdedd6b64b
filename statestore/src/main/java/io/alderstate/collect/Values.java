package io.alderstate.collect;

import static java.util.Objects.requireNonNull;

import java.util.AbstractCollection;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.function.Predicate;

/** The values of a view. */
final class Values<V> extends AbstractCollection<V> {
  private final MapView<?, V> view;

  Values(MapView<?, V> view) {
    this.view = view;
  }

  @Override
  public Iterator<V> iterator() {
    return view.iterator(cursor -> view.values.decode(cursor.value()));
  }

  @Override
  public Spliterator<V> spliterator() {
    return CursorIterator.spliterator(this);
  }

  @Override
  public boolean removeIf(Predicate<? super V> test) {
    requireNonNull(test, "test");
    return view.removeEntriesIf(entry -> test.test(entry.getValue()));
  }

  @Override
  public int size() {
    return view.size();
  }

  @Override
  public boolean isEmpty() {
    return view.isEmpty();
  }

  @Override
  public void clear() {
    view.clear();
  }
}
