<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="heartrig" tests="8" skipped="2" failures="1" errors="2" time="4.000">
    <testsuite name="bench" tests="2" skipped="0" errors="2" failures="0" time="1.000">
        <properties>
            <property name="virtual" value="false"/>
        </properties>
        <testcase name="bench::virtual-f767::ecg::hal::small" classname="bench.ecg" time="0.500">
            <error message="the probe is gone" type="ERROR">the probe is gone</error>
        </testcase>
        <testcase name="bench::virtual-f767::ecg::hal::steady" classname="bench.ecg" time="0.500">
            <error message="the probe is gone" type="ERROR">the probe is gone</error>
        </testcase>
    </testsuite>
    <testsuite name="virtual-f767" tests="6" skipped="2" errors="0" failures="1" time="3.000">
        <properties>
            <property name="virtual" value="true"/>
        </properties>
        <testcase name="dac" classname="virtual-f767.ecg" time="0.500"/>
        <testcase name="virtual-f767::ecg::hal::button" classname="virtual-f767.ecg" time="0.500"/>
        <testcase name="virtual-f767::ecg::hal::small" classname="virtual-f767.ecg" time="0.500">
            <skipped message="expected failure: too small" type="expected failure">too small</skipped>
            <system-out>note: 3 samples are clipped</system-out>
        </testcase>
        <testcase name="virtual-f767::ecg::hal::steady" classname="virtual-f767.ecg" time="0.500">
            <flakyError message="the probe timed out" type="retry">
            </flakyError>
            <flakyError message="the probe timed out" type="retry">
            </flakyError>
            <system-out>retry: the probe timed out
retry: the probe timed out</system-out>
        </testcase>
        <testcase name="virtual-f767::ecg::register::button" classname="virtual-f767.ecg" time="0.500">
            <skipped message="no button" type="skipped">no button</skipped>
        </testcase>
        <testcase name="virtual-f767::ecg::register::steady" classname="virtual-f767.ecg" time="0.500">
            <failure message="sample 17 differs at `low-pass`" type="FAIL">sample 17 differs at `low-pass`
host 0.25, target 0.5</failure>
        </testcase>
    </testsuite>
</testsuites>
