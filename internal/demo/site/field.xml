<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="en">
<id>urn:readersync:demo:field</id>
<title>Field and Sky</title>
<updated>{today}</updated>
<entry>
  <id>urn:readersync:demo:field:dusk</id>
  <title>Why far hills are paler than near ones</title>
  <author><name>The field desk</name></author>
  <updated>{today}</updated>
  <summary>Air is not quite clear, and twenty miles of it make a good coat of paint.</summary>
  <content type="html"><![CDATA[
    <p>Stand on any ridge at evening and count the ridges beyond it. Each is paler than the last, and the farthest is hardly darker than the sky.</p>
    <figure><img src="/far-hills.jpg" alt="Five ridges, each paler than the one before"><figcaption>The same heather grows on all five.</figcaption></figure>
    <p>The air between you and a hill does two things. It turns aside some of the light that the hill sends you, and it turns towards you some sunlight that was going elsewhere. With every mile you see a little less hill and a little more air.</p>
    <p>Your eye uses this to judge distance without being asked, which is why mountains seem to step closer on the clear morning after rain.</p>
  ]]></content>
</entry>
<entry>
  <id>urn:readersync:demo:field:week</id>
  <title>Three things to look for this week</title>
  <author><name>The field desk</name></author>
  <updated>{today}</updated>
  <summary>Earthshine, frost hollows, and a robin that sings by the street lamp.</summary>
  <content type="html"><![CDATA[
    <ol>
      <li><b>Earthshine.</b> When the moon is a thin crescent, the rest of it glows faintly. That is daylight from our own side of things, returned.</li>
      <li><b>Frost hollows.</b> Cold air runs downhill and pools like water. On a still morning the white patches are a map of every dip in the field.</li>
      <li><b>The night robin.</b> A bird singing under a street lamp at midnight is nearly always a robin, and nearly always the same one.</li>
    </ol>
  ]]></content>
</entry>
</feed>
