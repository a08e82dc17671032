<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="Köln"><coordinates><x>10.5</x><y>20.5</y></coordinates></node>
   <node id="Oslo"><coordinates><x>30.5</x><y>40.5</y></coordinates></node>
   <node id="Riga"/>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>Oslo</target></link>
   <link id="L2"><source>Oslo</source><target>Riga</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Köln</source><target>Riga</target><demandValue>2500</demandValue></demand>
  <demand id="D2"><source>Riga</source><target>Oslo</target><demandValue>10000</demandValue></demand>
 </demands>
</network>
