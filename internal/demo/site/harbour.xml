<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/">
<channel>
<title>Harbour</title>
<link>/</link>
<description>News of a town that does not exist</description>
<language>en</language>
<item>
  <title>The old ferry road opens to walkers after forty years</title>
  <link>/ferry-road</link>
  <guid isPermaLink="false">ferry-road</guid>
  <dc:creator>The harbour desk</dc:creator>
  <dc:date>{today}</dc:date>
  <description>Six miles of ridge path, closed since the landslip, can be walked again from Saturday.</description>
  <content:encoded><![CDATA[
    <figure><img src="/ridges.jpg" alt="Ridges under a low sun"><figcaption>The view west from the second milestone.</figcaption></figure>
    <p>The gate at the top of Chandler’s Lane will be unlocked on Saturday morning, and for the first time in forty years it will be possible to walk from the harbour to the north landing without waiting for the tide.</p>
    <p>The road was closed when a wet winter carried two hundred yards of it into the bay. Volunteers have spent three summers cutting a new line above the slip, carrying every stone up by hand because the ground would not bear a machine.</p>
    <h2>What they found</h2>
    <p>Under the gorse lay all six of the original milestones, a horse trough, and a bicycle that has since been claimed. The milestones disagree with the modern survey by a quarter of a mile in all. They have been left as they are.</p>
    <blockquote><p>People have been late by those stones for two centuries. It seemed a pity to stop now.</p></blockquote>
    <p>The walk takes about three hours. There is water at the trough, and no signal anywhere.</p>
  ]]></content:encoded>
</item>
<item>
  <title>Winter timetable: fewer boats, longer soup</title>
  <guid isPermaLink="false">timetable</guid>
  <dc:creator>The harbour desk</dc:creator>
  <dc:date>{today}</dc:date>
  <description>The ferry drops to three crossings a day, and the waiting room’s kitchen stays open to match.</description>
  <content:encoded><![CDATA[
    <p>From Monday the ferry makes three crossings a day instead of five. The waiting room will serve soup from the first boat to the last.</p>
    <table>
      <tr><th>Leaves the harbour</th><th>Reaches the landing</th><th>Soup</th></tr>
      <tr><td>07:15</td><td>07:50</td><td>Oat and leek</td></tr>
      <tr><td>12:30</td><td>13:05</td><td>Fish</td></tr>
      <tr><td>16:45</td><td>17:20</td><td>What is left</td></tr>
    </table>
    <p>Bicycles and dogs travel free. In fog the boat keeps to the timetable and the timetable keeps to itself.</p>
  ]]></content:encoded>
</item>
<item>
  <title>Library lends its ten-thousandth ladder</title>
  <link>/ladder.html</link>
  <guid isPermaLink="false">ladder</guid>
  <dc:date>{today}</dc:date>
  <description>The tool shelf began with one ladder and a notebook. Read more…</description>
</item>
</channel>
</rss>
