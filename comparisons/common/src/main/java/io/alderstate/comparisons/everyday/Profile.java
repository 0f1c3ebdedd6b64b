package io.alderstate.comparisons.everyday;

/** The state of {@link Job#POJO}. Public fields and a default constructor make it a Flink POJO. */
public final class Profile {
  private static final int RECENT_VISITS = 8;
  private static final long[] NO_VISITS = {};

  public long id;
  public String name = "";
  public String email = "";
  public String lastPage = "";
  public long firstSeen;
  public long lastSeen;
  public int visits;
  public double spent;
  public boolean returning;
  public long[] recentVisits = NO_VISITS;

  public static Profile of(long key, long position) {
    Profile profile = new Profile();
    profile.id = key;
    profile.name = "user-" + Integer.toHexString(Long.hashCode(key));
    profile.email = profile.name + "@example.com";
    profile.firstSeen = position;
    profile.recentVisits = new long[RECENT_VISITS];
    return profile;
  }

  /** Applies an event, and returns a checksum that every field had a part in before. */
  public long visit(long position) {
    int slot = visits % RECENT_VISITS;
    long sum = id + firstSeen + 3 * lastSeen + 5 * recentVisits[slot] + 7L * visits + (long) spent;
    sum += checksum(name) + checksum(email) + checksum(lastPage) + (returning ? 1 : 0);
    int word = FlinkEvents.word(position);
    lastPage = FlinkEvents.WORDS.get(word);
    lastSeen = position;
    returning = visits++ > 0;
    spent += word;
    recentVisits[slot] = position;
    return sum;
  }

  /** Not hashCode, which only a store that keeps the same string would get for free. */
  private static int checksum(String text) {
    return text.isEmpty() ? 0 : text.length() * text.charAt(text.length() / 2);
  }
}
