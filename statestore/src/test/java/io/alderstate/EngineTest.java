package io.alderstate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;

class EngineTest {
  @Test
  void namesMatchInAnyLetterCase() {
    assertThat(Engine.named(" BTree ")).isSameAs(Engine.BTREE).isSameAs(Engine.DEFAULT);
  }

  @Test
  void anUnknownNameListsTheValidOnes() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Engine.named("b-tree"))
        .withMessageContainingAll("\"b-tree\"", "Choose one of: btree, ", "skiplist");
  }
}
