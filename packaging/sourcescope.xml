<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-sourcescope-session">
    <comment>Sourcescope session</comment>
    <sub-class-of type="application/json"/>
    <icon name="sourcescope"/>
    <glob pattern="*.sourcescope"/>
    <magic priority="80">
      <match type="string" offset="0" value="{">
        <match type="string" offset="1:32" value="&quot;sourcescope-session&quot;"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="application/x-fif">
    <comment>FIF recording</comment>
    <glob pattern="*.fif"/>
  </mime-type>
  <mime-type type="application/x-compressed-fif">
    <comment>FIF recording (gzip)</comment>
    <sub-class-of type="application/gzip"/>
    <glob pattern="*.fif.gz"/>
  </mime-type>
  <mime-type type="application/x-edf">
    <comment>EDF recording</comment>
    <glob pattern="*.edf"/>
  </mime-type>
  <!-- Bitmap fonts have this ending too, so the content decides. -->
  <mime-type type="application/x-biosemi-bdf">
    <comment>BDF recording</comment>
    <glob pattern="*.bdf"/>
    <magic><match type="string" offset="0" value="\377BIOSEMI"/></magic>
  </mime-type>
  <mime-type type="application/x-brainvision-header">
    <comment>BrainVision recording</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.vhdr"/>
  </mime-type>
  <mime-type type="application/x-ctf-meg">
    <comment>CTF recording</comment>
    <glob pattern="*.meg4"/>
    <glob pattern="*.res4"/>
  </mime-type>
  <!-- These endings are common, so any other program's claim to them comes first. -->
  <mime-type type="application/x-eeglab-set">
    <comment>EEGLAB recording</comment>
    <glob pattern="*.set" weight="30"/>
  </mime-type>
  <mime-type type="application/x-kit-meg">
    <comment>KIT recording</comment>
    <glob pattern="*.sqd"/>
    <glob pattern="*.con" weight="30"/>
  </mime-type>
  <mime-type type="application/x-neuroscan-cnt">
    <comment>Neuroscan recording</comment>
    <glob pattern="*.cnt" weight="30"/>
  </mime-type>
</mime-info>
