<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<?xml-stylesheet href="./_c74_ref.xsl" type="text/xsl"?>
<c74object name="thrum" module="thrum" category="Thrum">
  <digest>Play the Thrum synthesis server</digest>
  <description>
    Sends messages to a running Thrum server over OSC, and passes on its replies. Failures are printed in the Max
    Console. In a terminal, <m>thrum describe</m> lists every type and key.
  </description>
  <inletlist>
    <inlet id="0" type="anything"><digest>Any of Thrum's messages, with or without its slash</digest></inlet>
  </inletlist>
  <outletlist>
    <outlet id="0" type="anything"><digest>Replies, and every client's edits</digest></outlet>
  </outletlist>
  <objarglist>
    <objarg name="host" optional="1" type="symbol"><digest>The server's host (127.0.0.1)</digest></objarg>
    <objarg name="port" optional="1" type="int"><digest>The server's port (57200)</digest></objarg>
    <objarg name="reply-port" optional="1" type="int"><digest>The port for replies (57202), or 0 for none</digest></objarg>
  </objarglist>
  <methodlist>
    <method name="create">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="type" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Make a module or a player, or reshape one while it rings</digest>
    </method>
    <method name="connect">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="type" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Join two modules</digest>
    </method>
    <method name="input">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Drive a module with an audio input or a sound file</digest>
    </method>
    <method name="output">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Listen to a point</digest>
    </method>
    <method name="midi">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Map MIDI to an object</digest>
    </method>
    <method name="set">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Change keys, over ramp seconds if that is given</digest>
    </method>
    <method name="fader">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="key" optional="0" type="symbol" />
        <arg name="position" optional="0" type="float" />
      </arglist>
      <digest>Set a key from a position of 0 to 1</digest>
    </method>
    <method name="strike">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Hit a module</digest>
    </method>
    <method name="pluck">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Pluck a module</digest>
    </method>
    <method name="strum">
      <arglist>
        <arg name="names" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Pluck one string after another, under a chord if frets is given</digest>
    </method>
    <method name="note">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="pitch" optional="0" type="atom" />
        <arg name="amp" optional="1" type="float" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Play a pitch, by tuning, stopping or fingering</digest>
    </method>
    <method name="play">
      <arglist>
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Play a note in the terms of pattern languages</digest>
    </method>
    <method name="gesture">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="keys" optional="1" type="list" />
      </arglist>
      <digest>Play a stream of strikes or plucks</digest>
    </method>
    <method name="damp">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Mute a module, lift a bow, stop a breath or end a gesture</digest>
    </method>
    <method name="free">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
      </arglist>
      <digest>Remove an object</digest>
    </method>
    <method name="clear">
      <arglist />
      <digest>Remove every object</digest>
    </method>
    <method name="panic">
      <arglist />
      <digest>Silence everything</digest>
    </method>
    <method name="load">
      <arglist>
        <arg name="file" optional="0" type="symbol" />
        <arg name="prefix" optional="1" type="symbol" />
      </arglist>
      <digest>Add a patch</digest>
    </method>
    <method name="save">
      <arglist>
        <arg name="file" optional="0" type="symbol" />
      </arglist>
      <digest>Write the scene as a patch</digest>
    </method>
    <method name="record">
      <arglist>
        <arg name="file" optional="1" type="symbol" />
      </arglist>
      <digest>Start a recording, or with no file complete it</digest>
    </method>
    <method name="get">
      <arglist>
        <arg name="name" optional="0" type="symbol" />
      </arglist>
      <digest>Ask for the keys of an object</digest>
    </method>
    <method name="bang">
      <arglist />
      <digest>List the objects</digest>
    </method>
    <method name="status">
      <arglist />
      <digest>Ask for the load and other figures</digest>
    </method>
    <method name="sync">
      <arglist>
        <arg name="id" optional="0" type="int" />
      </arglist>
      <digest>Ask for /synced once all that was sent is in effect</digest>
    </method>
    <method name="quit">
      <arglist />
      <digest>Stop the server</digest>
    </method>
    <method name="server">
      <arglist>
        <arg name="host" optional="0" type="symbol" />
        <arg name="port" optional="0" type="int" />
      </arglist>
      <digest>Turn to another server</digest>
    </method>
  </methodlist>
  <seealsolist>
    <seealso name="udpsend" />
    <seealso name="udpreceive" />
  </seealsolist>
</c74object>
