<?xml version="1.0" encoding="UTF-8"?>
<!--
  Makes a Fast DDS process listen on UDP alone, so that it cannot hold up a flight when it is stopped.
  See docs/rviz.md. It does not change how far discovery reaches.
-->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="ftquad_udp" is_default_profile="true">
      <rtps>
        <defaultUnicastLocatorList>
          <locator>
            <udpv4/>
          </locator>
        </defaultUnicastLocatorList>
      </rtps>
    </participant>
  </profiles>
</dds>
